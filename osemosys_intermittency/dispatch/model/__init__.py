"""The power system inside an OSeMOSYS model, derived from its data and its results."""
