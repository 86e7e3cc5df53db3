"""The report of `market`."""
