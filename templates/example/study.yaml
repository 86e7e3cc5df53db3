# A large grid on wind, solar, a battery and a little gas.
# Run it with: otoole-intermittency run study.yaml --out out
# What follows a # is a comment. Keep the spaces at the start of each line as they are.
# Costs are illustrative. Paths are relative to this file. docs/study.md lists every key.

# Hourly demand, wind and solar. These hours are generated, not measured: they come from a model
# fitted to the contiguous United States. To use your own, name a CSV file after `profiles:`. It
# needs a `time` column, demand in MW, and the capacity factors of wind and solar, from 0 to 1.
profiles: {generated: {years: 4, seed: 1}}

system:
  year: 2050  # The one year that is planned.
  discount_rate: 0.05  # 5% a year.

  # `profile` names a column of the hourly data. Demand takes its shape, and is scaled to annual_twh.
  demand: {profile: demand, annual_twh: 1600}

  # capital_cost is in USD/kW, fixed_cost in USD/kW a year, variable_cost in USD/MWh, life in years.
  # A plant with a `profile` follows the weather, and one without runs when it is needed.
  # The optimiser chooses each size. Add `capacity` to fix one in GW, or `max_capacity` to cap it.
  generators:
    solar: {profile: solar, capital_cost: 800, fixed_cost: 10, life: 25}
    wind: {profile: wind, capital_cost: 1400, fixed_cost: 30, life: 25}
    gas: {capital_cost: 900, fixed_cost: 20, variable_cost: 200, life: 30}

  # A store of 1 GW holds `hours` GWh. energy_cost is in USD for each kWh that it can hold, and
  # efficiency is the share of the energy put in that comes back out.
  storage:
    battery: {energy_cost: 160, fixed_cost: 10, efficiency: 0.9, hours: 6, life: 15}

# Repair the plan until at most 0.002% of demand goes unserved. Without this key, the plan is
# checked in every hour (replayed), but not changed.
reliability: {max_unserved_share: 0.00002}

# The time slices are chosen for you. To choose them yourself, remove the # from one of these:
# time: {method: typical-days, seasons: 4}
# time: {method: clustered-days, days: 12, brackets: 6}
