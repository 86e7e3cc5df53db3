"""Operating limits as rows of the hourly problem, one file for each kind of row."""
