"""Time structures: which hour belongs to which slice, one file for each method."""
