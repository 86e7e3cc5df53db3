"""Hourly series of demand and weather: readers, checks and generated weather."""
