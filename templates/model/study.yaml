# An OSeMOSYS model of six years on six slices, checked in every hour and repaired.
# docs/tutorial.md follows it. Paths are relative to this file. docs/study.md lists every key.

# One year of hourly demand, wind and solar. These hours are generated, not measured.
profiles: hours.csv

model:
  data: data.txt
  # The series that gives each demand and each plant its shape. Yearly totals stay the model's.
  demand: {ELC: demand}
  capacity_factor: {WIND: wind, SOLAR: solar}
  # What this technology supplies counts as unserved.
  backstops: [BACKSTOP]

# Repair the plan until at most 0.01% of demand goes unserved in each year. Without this key, the
# plan is only replayed.
reliability: {max_unserved_share: 0.0001}
