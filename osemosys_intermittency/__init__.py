"""Intermittency-aware planning for OSeMOSYS."""
