# One study for the Snakefile beside it. Copy this file under another name to add a scenario.
# Costs are illustrative. Paths are relative to this file. docs/study.md lists every key.

# These hours are generated, not measured. For your own, name a CSV file with a `time` column,
# demand in MW, and capacity factors from 0 to 1.
profiles: {generated: {years: 2, seed: 1}}

system:
  demand: {profile: demand, annual_twh: 1600}
  generators:
    solar: {profile: solar, capital_cost: 800, fixed_cost: 10, life: 25}
    wind: {profile: wind, capital_cost: 1400, fixed_cost: 30, life: 25}
    gas: {capital_cost: 900, fixed_cost: 20, variable_cost: 200, life: 30}
  storage:
    battery: {energy_cost: 160, fixed_cost: 10, efficiency: 0.9, hours: 6, life: 15}

# The replay shows what a plan made on these slices leaves unserved. To repair it, use `run`.
time: {method: typical-days, seasons: 2}
