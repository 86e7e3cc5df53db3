# How does the plan change with the cost of batteries, the target and the weather?
# Run it with: otoole-intermittency sweep study.yaml --out out
# Costs are illustrative. Paths are relative to this file. docs/sweeps.md explains the keys.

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

# A case's row has no use for the costs of other targets, so their time is saved.
reliability: {max_unserved_share: 0.00002, compare_targets: []}

sweep:
  command: run  # or replay, market or pathway, on a study for that command

  # Any key of the study, with dots between its levels. Each combination is a case: 3 x 3 x 2.
  grid:
    system.storage.battery.energy_cost: [80, 160, 240]
    reliability.max_unserved_share: [0.001, 0.0001, 0.00001]
    profiles.generated.seed: [1, 2]

  # To draw keys at random, in place of the grid or at each of its points, remove the # below.
  # samples: 10
  # random:
  #   system.generators.wind.capital_cost: {low: 1100, high: 1700}
  #   system.generators.gas.variable_cost: {low: 50, high: 500, distribution: log-uniform}
