"""Factors between units of power, of energy and of the calendar."""

GW_PER_MW = 1e-3
MW_PER_GW = 1000.0
GWH_PER_TWH = 1000.0
MWH_PER_GWH = 1000.0
TWH_PER_GW_YEAR = 8.76
MWH_PER_KW_YEAR = TWH_PER_GW_YEAR

HOURS_PER_YEAR = 8760
DAYS_PER_WEEK = 7
MONTHS_PER_YEAR = 12
