# What renewable share and curtailment would this fleet have in a real market?
# Run it with: otoole-intermittency market study.yaml --out out
# Paths are relative to this file. docs/market.md lists every key.

# The weather and the history here are GENERATED, not measured, and the fleet is made up.
# For your own, name a CSV file with a `time` column, demand, and each technology's output in MW.
profiles: {generated: {years: 3, seed: 1}}

# For capacities that differ by year, remove `capacity` below and name a table with the columns
# year, technology and capacity_mw. To skip the fitting, name the calibration of an earlier run.
# history: {capacities: capacities.csv, calibration: first-run/calibration.json}

system:
  demand: {profile: demand, annual_twh: 240, losses: 0.08}

  # Capacity is in GW. `output` names the measured series that the model is calibrated on.
  # Priorities run from 0 (last) to 10 (first). Here they only shape the generated history; the
  # calibration finds them again. variable_cost, in USD/MWh, gives a merit order to compare with.
  # With emissions, in tonnes of CO2 per MWh, a scenario's carbon_price shifts the priorities.
  generators:
    wind: {capacity: 15, profile: wind, output: wind_mw}
    solar: {capacity: 8, profile: solar, output: solar_mw}
    nuclear: {capacity: 7, must_run: true, availability: 0.88, output: nuclear_mw}
    # With a record of water, add `producible: SERIES` to hydro.
    hydro: {capacity: 8, availability: 0.5, renewable: true, priority: 7, output: hydro_mw}
    coal: {capacity: 10, priority: 5.5, variable_cost: 35, emissions: 0.9, output: coal_mw}
    gas: {capacity: 32, priority: 4.5, variable_cost: 55, emissions: 0.4, output: gas_mw}

  storage:
    pumped:
      {capacity: 4, hours: 20, efficiency: 0.7, priority: 3, output: turbine_mw, pumping: pump_mw}

# What has changed by each year. Values move in straight lines from the last year of history.
# To take the capacities from a plan, write `results: FOLDER` with the output folder of `run`.
scenarios:
  dear carbon:
    2030: {carbon_price: 60}
  coal exit:
    2030: {capacity: {coal: 0, gas: 38}}
  wind and solar:
    2030: {capacity: {coal: 0, wind: 35, solar: 30}}
    2035: {annual_twh: 270, capacity: {wind: 50, solar: 45, nuclear: 3, gas: 40, pumped: 8}}

# Uniform draws between `low` and `high`, of anything that a scenario can change.
sensitivity:
  scenario: wind and solar
  low: {priority: {pumped: 1}, correction: {wind: 0.9}}
  high: {priority: {pumped: 10}, correction: {wind: 1.1}}
  draws: 200
