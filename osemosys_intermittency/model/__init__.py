"""A study as an OSeMOSYS model: its data, its mapping to the weather and its hourly problem."""
