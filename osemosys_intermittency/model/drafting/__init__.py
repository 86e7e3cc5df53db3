"""A first study for a model that we have not seen, written from the survey of its data."""
