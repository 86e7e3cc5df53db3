# dry-years.md
profiles: hours.csv
model:
  data: my_model/data
  demand: {ELC003: demand}
  capacity_factor: {"PWRWND*": wind, "PWRSOL*": solar}
  hydro:
    PWRHYD001: {inflow: river.csv, reservoir_hours: 2000}
    "PWRHYD00[234]": {inflow: {file: rivers.xlsx, column: north}}   # run-of-river
  replay_years: [2030, 2040]
---
# dry-years.md
weather_years: [2015]
model:
  inflow_years: [1980, 1992, 2003]
reliability: {max_unserved_share: 0.0001, each_year: true}
---
# existing-models.md
profiles: hours.csv
model:
  data: my_model/data            # a CSV folder, a datafile, a workbook or a datapackage
  config: my_model/config.yaml   # if you have one
  demand: {ELC003: demand}
  capacity_factor: {"PWRWND*": wind, "PWRSOL*": solar}
  backstops: ["BACKSTOP*"]
---
# existing-models.md
model:
  capacity_factor: {"PV*": solar, "PV* in NORTH?": solar_north}
---
# existing-models.md
model:
  slices:
    DRY: {months: [11, 12, 1, 2, 3, 4]}
    WET: {months: [5, 6, 7, 8, 9, 10]}
---
# existing-models.md
reliability:
  max_unserved_share: 0.0001   # in every model year
  from_year: 2027              # earlier years are past, and stay on their slices
  gap: 0.005                   # stop within 0.5% of the cheapest plan
---
# generated-weather.md
profiles:
  generated: {fit_to: hours.csv, years: 40, seed: 1}
---
# hourly-data.md
profiles: hours.csv
---
# hourly-data.md
profiles:
  solar: ninja_pv.csv
  demand: {file: load.xlsx, column: North, zone: Africa/Nairobi, unit: GW}
  wind: {file: output.csv, capacity: {file: installed.csv, column: wind}}
---
# market.md
scenarios:
  more wind:
    2030: {capacity: {wind: 50, coal: 0}, priority: {gas: 6}}
    2040: {annual_twh: 350, trade: 0}
  the plan:
    2050: {results: out}   # the output folder of `run`, for a study with a `system`
---
# market.md
carbon_price: 10        # USD a tonne in the years of history. Default 0
cost_per_priority: 10   # USD/MWh. This is the default
system:
  generators:
    coal: {capacity: 10, variable_cost: 35, emissions: 0.9}   # USD/MWh, and tonnes a MWh
    gas: {capacity: 32, variable_cost: 55, emissions: 0.4}
scenarios:
  dear carbon:
    2030: {carbon_price: 60, variable_cost: {gas: 45}}
---
# market.md
sensitivity:
  scenario: more wind
  low: {priority: {pumped: 1}}
  high: {priority: {pumped: 10}}
  draws: 2000
  seed: 0
---
# muio.md
model:
  data: case.zip
  case_run: Baseline
---
# outages.md
profiles: hours.csv
system:
  demand: {profile: demand}
  units: units.csv
  generators:
    wind: {profile: wind, capacity: 0.8}
    gas: {capital_cost: 800, variable_cost: 60, life: 25}
reliability: {max_unserved_share: 0.00002}
outages:
  samples: 2000
  technologies:
    gas: {rate: 0.06, repair_hours: 40, unit_size: 0.1, maintenance_weeks: 3}
capacity_credit: [wind, gas]
---
# pathway.md
pathway:
  demand_growth: 0.01
  generators:
    coal: {existing: 90, emissions: 0.85, construction_years: 4}
    hydro: {capacity: {2020: 32, 2050: 36}, hydro: 0.4}
    wind: {existing: 45, max_build: {2020: 15, 2040: 60}}
  fuels:
    gas: {burnt_by: {gas: 0.55, peaker: 0.35}, cost_rise: {0: 0, 100000: 10}}
  scenarios:
    no_policy: {}
    tax: {carbon_tax: 30, replay_years: [2050]}
    renewable_budget: {carbon_budget: 12000, no_new: [nuclear, "*_ccs"]}
---
# sweeps.md
sweep:
  command: run  # or replay, market or pathway
  grid:
    reliability.max_unserved_share: [0.001, 0.0001, 0.00001]
    profiles: [north.csv, south.csv]
  samples: 20
  seed: 1
  random:
    system.generators.wind.capital_cost: {low: 1100, high: 1700}
    system.generators.gas.variable_cost: {low: 50, high: 500, distribution: log-uniform}
    time: [{method: typical-days}, {method: clustered-days, days: 12}]
  plot: [objective, "capacity.*"]
---
# time-structures.md
time: {method: clustered-days, day_map: first-run/day_map.json}
---
# time-structures.md
time: {method: critical-steps, latitude: 34.1, longitude: -118.2}
---
# time-structures.md
compare:
  structures:
    - critical-steps
    - {method: clustered-days, days: 12}
    - {method: fixed-steps, hours: 6, values: snapshots}
  each_start: true
---
# tutorial.md
test_years: [2019]   # one of the years in your hourly data
---
# weather.md
profiles: [load.csv, weather.csv]
---
# weather.md
profiles:
  demand: load.csv
  pv_north: {file: north.csv, tracking: single-axis}
  wind:
    - {file: coast.csv, weight: 300, hub_height: 120}
    - {file: hills.csv, weight: 100}
