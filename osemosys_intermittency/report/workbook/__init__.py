"""A page as an Excel workbook: its text, its tables as numbers, and its plots as charts."""
