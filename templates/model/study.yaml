# An OSeMOSYS model of six years on six time slices, checked in every hour and repaired.
# Run it with: otoole-intermittency run study.yaml --out out
# What follows a # is a comment. Keep the spaces at the start of each line as they are.
# docs/tutorial.md follows it. Paths are relative to this file. docs/study.md lists every key.

# One year of hourly demand, wind and solar. These hours are generated, not measured.
profiles: hours.csv

model:
  # The OSeMOSYS data. It may also be a folder of CSV files, a workbook or a MUIO case.
  data: data.txt
  # Each pair is a fuel or a technology of the model, and the column of hours.csv that says how it
  # varies from hour to hour. Yearly demands and yearly mean capacity factors stay the model's own.
  demand: {ELC: demand}
  capacity_factor: {WIND: wind, SOLAR: solar}
  # A backstop is a very costly dummy plant. Whatever it supplies counts as unserved demand.
  backstops: [BACKSTOP]

# Repair the plan until at most 0.01% of demand goes unserved in each year. Without this key, the
# plan is checked in every hour (replayed), but not changed.
reliability: {max_unserved_share: 0.0001}
