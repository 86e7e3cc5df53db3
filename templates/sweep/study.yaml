# How does the plan change with the cost of batteries, the target and the weather?
# Run it with: otoole-intermittency sweep study.yaml --out out
# Costs are illustrative. Paths are relative to this file. docs/study.md explains the keys.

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

# Each plan is repaired until at most this share of demand goes unserved: 0.00002 is 0.002%. A single
# run would also work out what other targets cost. The empty list skips that, which saves time.
reliability: {max_unserved_share: 0.00002, compare_targets: []}

sweep:
  # What is done with each case: run, or else replay, market or pathway if the study is for that.
  command: run

  # Each line names a key from above, with dots between its levels, and the values to try in its
  # place. Every combination is one case, so there are 3 x 3 x 2 = 18. Each seed is other weather.
  grid:
    system.storage.battery.energy_cost: [80, 160, 240]
    reliability.max_unserved_share: [0.001, 0.0001, 0.00001]
    profiles.generated.seed: [1, 2]

  # To draw values at random between `low` and `high`, remove the # from the four lines below. Each
  # case of the grid is then run with 10 draws. For the draws alone, delete the grid.
  # samples: 10
  # random:
  #   system.generators.wind.capital_cost: {low: 1100, high: 1700}
  #   system.generators.gas.variable_cost: {low: 50, high: 500, distribution: log-uniform}
