"""Capacity factors of solar and wind plants, from the weather at their sites."""
