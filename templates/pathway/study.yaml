# What investors would build from 2020 to 2100, and what wind and solar cost to integrate.
# Run it with: otoole-intermittency pathway study.yaml --out out
#
# Every cost, capacity and rate here is illustrative, but for those marked "paper": de Boer and
# van Vuuren (2017), Energy Economics, doi:10.1016/j.eneco.2016.12.006. docs/pathway.md has the keys.

# These hours are generated, not measured. For your own, name a CSV file with a `time` column,
# demand in MW, and capacity factors from 0 to 1.
profiles: {generated: {years: 2, seed: 1}}

system:
  discount_rate: 0.10  # paper
  demand: {profile: demand, annual_twh: 1600}

  # capital_cost is in USD/kW, fixed_cost in USD/kW a year, variable_cost in USD/MWh, life in years.
  generators:
    nuclear: {capital_cost: 5500, fixed_cost: 110, variable_cost: 10, life: 60}
    coal: {capital_cost: 2000, fixed_cost: 45, variable_cost: 22, life: 40}
    coal_ccs: {capital_cost: 3800, fixed_cost: 90, variable_cost: 40, life: 40}
    gas: {capital_cost: 1000, fixed_cost: 20, variable_cost: 45, life: 30}
    gas_ccs: {capital_cost: 2000, fixed_cost: 45, variable_cost: 60, life: 30}
    peaker: {capital_cost: 550, fixed_cost: 12, variable_cost: 75, life: 30}
    chp: {capital_cost: 1300, fixed_cost: 30, variable_cost: 30, life: 30, availability: 0.9}
    hydro: {capital_cost: 2500, fixed_cost: 40, life: 80}
    wind: {profile: wind, capital_cost: 1300, fixed_cost: 40, life: 25}  # costs: paper, figure 5
    solar: {profile: solar, capital_cost: 1300, fixed_cost: 40, life: 25}  # likewise
    solar_thermal: {profile: solar, capital_cost: 5500, fixed_cost: 70, life: 30}

  # Its size is chosen for each mix of wind and solar. energy_cost is in USD/kWh.
  storage:
    battery: {energy_cost: 130, fixed_cost: 10, efficiency: 0.85, hours: 6, life: 15}

pathway:
  demand_growth: 0.008
  grid_cost: 500  # USD per kW of firm capacity

  # `existing` is GW in 2020, and emissions are tonnes of CO2 per MWh. `max_build` is the most GW
  # that can open in a year.
  generators:
    nuclear: {existing: 35, construction_years: 4, max_build: 5}
    coal: {existing: 90, construction_years: 4, emissions: 0.85}
    coal_ccs: {construction_years: 4, emissions: 0.1}
    gas: {existing: 95, construction_years: 2, emissions: 0.36}
    gas_ccs: {construction_years: 3, emissions: 0.04}
    peaker: {existing: 55, emissions: 0.55}
    chp:
      capacity: {2020: 12, 2060: 4}
      emissions: 0.25
      heating_degree_days: [480, 400, 320, 180, 80, 20, 0, 5, 40, 160, 300, 440]
    hydro: {capacity: {2020: 32, 2050: 36}, hydro: 0.4}
    wind:
      existing: 45
      max_build: {2020: 15, 2040: 60}
      experience: 200
      learning_rate: 0.08
      grid_cost: 200
      supply_curve: {0: 1, 1000: 0.8}  # By GW installed, the yield of the next site.
    solar:
      existing: 30
      max_build: {2020: 15, 2040: 90}
      experience: 200
      learning_rate: 0.18
      grid_cost: 120
      supply_curve: {0: 1, 2000: 0.9}
    solar_thermal:
      existing: 1
      experience: 6
      learning_rate: 0.1
      construction_years: 2
      grid_cost: 200
      solar_thermal: {hours: 10, solar_multiple: 2.5}

  # Gas grows dearer as it is used up. `burnt_by` gives each plant's efficiency, and `cost_rise`
  # the USD added to a MWh of gas, by the TWh of it burnt since 2020.
  fuels:
    gas: {burnt_by: {gas: 0.55, gas_ccs: 0.48, peaker: 0.35}, cost_rise: {0: 0, 100000: 10}}

  scenarios:
    # Paper: the renewable share of capacity never falls below the first year's.
    no_policy: {keep_renewable_share: true}
    # Paper: 30 USD a tonne in 2020, rising by 5% a year.
    carbon_tax: {carbon_tax: 30, replay_years: [2050]}
    # Million tonnes from 2020 to 2100. The tax that keeps within them is searched for.
    budget: {carbon_budget: 12000}
    renewable_budget: {carbon_budget: 12000, no_new: [nuclear, "*_ccs"]}

    # The paper's own rule for orders, under which the share of wind and solar may swing.
    # papers_rule: {carbon_tax: 30, build_what_pays: false}

    # The paper's four sensitivities. To run one, remove its #.
    # no_storage: {carbon_tax: 30, storage: false}
    # dear_grid: {carbon_tax: 30, variable_grid_factor: 1.5}
    # no_load_bands: {carbon_tax: 30, load_bands: false}
    # no_early_retirement: {carbon_tax: 30, early_retirement: false}
