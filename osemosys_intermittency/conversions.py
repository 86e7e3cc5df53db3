"""Factors between units of power and energy."""

GW_PER_MW = 1e-3
GWH_PER_TWH = 1000.0
MWH_PER_GWH = 1000.0
TWH_PER_GW_YEAR = 8.76
MWH_PER_KW_YEAR = TWH_PER_GW_YEAR
