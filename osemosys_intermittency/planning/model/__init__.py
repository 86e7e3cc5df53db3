"""The jobs on an existing OSeMOSYS model."""
