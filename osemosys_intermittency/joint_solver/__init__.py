"""The hourly problem of a model, solved by an interior-point method that uses its shape."""
