"""With what time course do some controls reach a target? The entry point is `steer`.

It poses a `question` for `given_controls` or `chosen_controls`. They get a schedule from
`drafting`, and only `proving` makes that a `plan`.
"""
