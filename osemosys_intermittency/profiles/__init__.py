"""Hourly series: readers, checks and generated weather."""
