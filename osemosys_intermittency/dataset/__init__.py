"""OSeMOSYS data: building, reading, writing and results."""
