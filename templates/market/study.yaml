# What renewable share and curtailment would this fleet have in a real market?
# Run it with: otoole-intermittency market study.yaml --out out
# Paths are relative to this file. docs/study.md lists every key.

# The weather and the history here are GENERATED, not measured, and the fleet is made up.
# For your own, name a CSV file with a `time` column, demand, and each technology's output in MW.
profiles: {generated: {years: 3, seed: 1}}

# For capacities that differ by year, remove `capacity` below and name a table with the columns
# year, technology and capacity_mw. To reuse the priorities that an earlier run fitted, name its
# calibration.json. For either, remove the # from the next line and keep the part that you need.
# history: {capacities: capacities.csv, calibration: first-run/calibration.json}

system:
  # `losses` are those of the grid, as a share of demand, and are added to it.
  demand: {profile: demand, annual_twh: 240, losses: 0.08}

  # Capacity is in GW. A plant's priority says how readily the market takes its power, from 0
  # (last) to 10 (first). `output` names the column with its measured output, and the priorities are
  # fitted so that the simulation matches it. With your own measurements you need not give any:
  # those below only serve to make up a history.
  # variable_cost, in USD/MWh, lets the report compare the market with running the cheapest first.
  # emissions, in tonnes of CO2 per MWh, lets a scenario's carbon_price lower a plant's priority.
  generators:
    wind: {capacity: 15, profile: wind, output: wind_mw}
    solar: {capacity: 8, profile: solar, output: solar_mw}
    nuclear: {capacity: 7, must_run: true, availability: 0.88, output: nuclear_mw}
    # If a column gives the MW that the water allows, add `producible: COLUMN` to hydro.
    hydro: {capacity: 8, availability: 0.5, renewable: true, priority: 7, output: hydro_mw}
    coal: {capacity: 10, priority: 5.5, variable_cost: 35, emissions: 0.9, output: coal_mw}
    gas: {capacity: 32, priority: 4.5, variable_cost: 55, emissions: 0.4, output: gas_mw}

  # `output` and `pumping` name the columns with what the store gave and took.
  storage:
    pumped:
      {capacity: 4, hours: 20, efficiency: 0.7, priority: 3, output: turbine_mw, pumping: pump_mw}

# Each scenario says what has changed by a given year. From the last year of history up to then,
# values change by equal steps. carbon_price is in USD for a tonne of CO2.
# To take the capacities from a plan, write `results: FOLDER` with the output folder of `run`.
scenarios:
  dear carbon:
    2030: {carbon_price: 60}
  coal exit:
    2030: {capacity: {coal: 0, gas: 38}}
  wind and solar:
    2030: {capacity: {coal: 0, wind: 35, solar: 30}}
    2035: {annual_twh: 270, capacity: {wind: 50, solar: 45, nuclear: 3, gas: 40, pumped: 8}}

# To show how uncertain a scenario is, it is run `draws` times, with values drawn at random between
# `low` and `high`. Anything that a scenario can change may be drawn. A correction multiplies a
# plant's profile, so here wind gives from 10% less to 10% more.
sensitivity:
  scenario: wind and solar
  low: {priority: {pumped: 1}, correction: {wind: 0.9}}
  high: {priority: {pumped: 10}, correction: {wind: 1.1}}
  draws: 200
