"""The one survey of what a model's data does not say. `init` and `run` both read it."""
