"""Which lasting changes leave only attractors with a phenotype? The entry point is `intervene`.

A `question` has `candidates`, and `search` takes them by size. The `screen` settles nearly all of
them at once, and the exact `judges` take the rest, one by one.
"""
