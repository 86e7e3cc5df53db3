# What investors would build from 2020 to 2100, and what wind and solar cost to integrate.
# Run it with: otoole-intermittency pathway study.yaml --out out
#
# Every cost, capacity and rate here is illustrative, unless a comment says that it is from "the
# paper". That is de Boer and van Vuuren (2017), Energy Economics, doi:10.1016/j.eneco.2016.12.006.
# docs/study.md explains every key.

# Hourly demand, wind and solar. These hours are generated, not measured. To use your own, write
# `profiles: hours.csv`. That file needs a `time` column, demand in MW, and the capacity factors of
# wind and solar, from 0 to 1. The `profiles` command makes such a file from downloads.
profiles: {generated: {years: 2, seed: 1}}

system:
  discount_rate: 0.10  # As in the paper.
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
    wind: {profile: wind, capital_cost: 1300, fixed_cost: 40, life: 25}  # The paper's figure 5.
    solar: {profile: solar, capital_cost: 1300, fixed_cost: 40, life: 25}  # The same.
    solar_thermal: {profile: solar, capital_cost: 5500, fixed_cost: 70, life: 30}

  # The store's size is chosen to suit each mix of wind and solar. A store of 1 GW holds `hours`
  # GWh, and energy_cost is in USD for each kWh that it can hold.
  storage:
    battery: {energy_cost: 130, fixed_cost: 10, efficiency: 0.85, hours: 6, life: 15}

pathway:
  demand_growth: 0.008  # 0.8% a year.
  grid_cost: 500  # USD of grid for each kW of capacity that can be relied on at the peak.

  # `existing` is GW in 2020, and emissions are tonnes of CO2 per MWh. `max_build` is the most GW
  # that can open in a year. A plant with a `capacity` by year follows that, and not the investors.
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
      # From January to December. Half of this plant's output follows the need for heat.
      heating_degree_days: [480, 400, 320, 180, 80, 20, 0, 5, 40, 160, 300, 440]
    # `hydro: 0.4` says that its water lasts for 40% of the year at full power.
    hydro: {capacity: {2020: 32, 2050: 36}, hydro: 0.4}
    wind:
      existing: 45
      max_build: {2020: 15, 2040: 60}
      experience: 200  # GW ever built up to 2020.
      learning_rate: 0.08  # Its capital cost falls by 8% each time that figure doubles.
      grid_cost: 200  # USD/kW to connect it.
      # The best sites go first. Once 1000 GW stand, the next site yields 80% of what the first did.
      supply_curve: {0: 1, 1000: 0.8}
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

  # Gas grows dearer as it is used up. `burnt_by` gives the efficiency of each plant that burns it.
  # `cost_rise` says that a MWh of gas costs 10 USD more once 100,000 TWh have been burnt since 2020.
  fuels:
    gas: {burnt_by: {gas: 0.55, gas_ccs: 0.48, peaker: 0.35}, cost_rise: {0: 0, 100000: 10}}

  scenarios:
    # As in the paper, the renewable share of capacity never falls below the first year's.
    no_policy: {keep_renewable_share: true}
    # As in the paper, 30 USD a tonne in 2020, rising by 5% a year. The fleet of 2050 is also checked
    # in every hour.
    carbon_tax: {carbon_tax: 30, replay_years: [2050]}
    # A budget is in million tonnes of CO2 from 2020 to 2100, and the tax that keeps to it is found
    # for you. `no_new` forbids new plants of a kind, and * stands for any letters.
    budget: {carbon_budget: 12000}
    renewable_budget: {carbon_budget: 12000, no_new: [nuclear, "*_ccs"]}

    # The paper's own rule for ordering new plants. Under it, the share of wind and solar may swing
    # up and down.
    # papers_rule: {carbon_tax: 30, build_what_pays: false}

    # The paper's four sensitivities. To run one, remove its #.
    # no_storage: {carbon_tax: 30, storage: false}
    # dear_grid: {carbon_tax: 30, variable_grid_factor: 1.5}
    # no_load_bands: {carbon_tax: 30, load_bands: false}
    # no_early_retirement: {carbon_tax: 30, early_retirement: false}
