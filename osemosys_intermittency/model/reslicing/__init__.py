"""A model's own time slices, and its data on new ones."""
