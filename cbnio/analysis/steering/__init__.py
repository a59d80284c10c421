"""With what time course do some controls reach a target? The entry point is `steer`.

It poses a `question`, and `methods` hands that to `clocked` or `staged`. They get candidates from
`drafting`, and only `proving` makes one a `plan`.
"""
