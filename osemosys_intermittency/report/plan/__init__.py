"""The report of `run`, `slice` and `replay`."""
