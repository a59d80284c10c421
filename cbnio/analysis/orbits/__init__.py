"""Which attractors does the model have? The entry points are in `listing`."""
