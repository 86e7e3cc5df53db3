# A large grid on wind, solar, a battery and a little gas.
# Costs are illustrative. Paths are relative to this file. docs/study.md lists every key.

# Hourly demand, wind and solar. These hours are generated, not measured: they come from a model
# fitted to the contiguous United States. For your own, name a CSV file with a `time` column,
# demand in MW, and capacity factors from 0 to 1.
profiles: {generated: {years: 4, seed: 1}}

system:
  year: 2050
  discount_rate: 0.05
  demand: {profile: demand, annual_twh: 1600}

  # capital_cost is in USD/kW, fixed_cost in USD/kW a year, variable_cost in USD/MWh, life in years.
  # Add `capacity` to fix a size in GW, or `max_capacity` to cap it.
  generators:
    solar: {profile: solar, capital_cost: 800, fixed_cost: 10, life: 25}
    wind: {profile: wind, capital_cost: 1400, fixed_cost: 30, life: 25}
    gas: {capital_cost: 900, fixed_cost: 20, variable_cost: 200, life: 30}

  # A store of 1 GW holds `hours` GWh. energy_cost is in USD/kWh.
  storage:
    battery: {energy_cost: 160, fixed_cost: 10, efficiency: 0.9, hours: 6, life: 15}

# Repair the plan until at most 0.002% of demand goes unserved. Without this key, the plan is
# only replayed.
reliability: {max_unserved_share: 0.00002}

# The slices are chosen for you. To choose them yourself, remove the # from one of these:
# time: {method: typical-days, seasons: 4}
# time: {method: clustered-days, days: 12, brackets: 6}
