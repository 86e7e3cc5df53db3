# One study for the Snakefile beside it. Copy this file under another name to add a scenario.
# Costs are illustrative. Paths are relative to this file. docs/study.md lists every key.

# Hourly demand, wind and solar. These hours are generated, not measured. To use your own, write
# `profiles: hours.csv`. That file needs a `time` column, demand in MW, and the capacity factors of
# wind and solar, from 0 to 1. The `profiles` command makes such a file from downloads.
profiles: {generated: {years: 2, seed: 1}}

system:
  demand: {profile: demand, annual_twh: 1600}
  # capital_cost is in USD/kW, fixed_cost in USD/kW a year, variable_cost in USD/MWh, life in years.
  generators:
    solar: {profile: solar, capital_cost: 800, fixed_cost: 10, life: 25}
    wind: {profile: wind, capital_cost: 1400, fixed_cost: 30, life: 25}
    gas: {capital_cost: 900, fixed_cost: 20, variable_cost: 200, life: 30}
  # A store of 1 GW holds `hours` GWh. energy_cost is in USD for each kWh that it can hold.
  storage:
    battery: {energy_cost: 160, fixed_cost: 10, efficiency: 0.9, hours: 6, life: 15}

# The workflow makes a plan on these time slices, and then checks in every hour how much demand it
# leaves unserved. To repair the plan, add a `reliability` target and use the command `run`.
time: {method: typical-days, seasons: 2}
