"""The method for a model of any shape: one interior-point solve of its capacities and its hours."""
