"""The report of `pathway`."""
