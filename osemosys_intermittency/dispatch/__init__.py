"""The power system, hour by hour."""
