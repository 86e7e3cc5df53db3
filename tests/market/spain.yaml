# Spain as in Parrado-Hernando and others (2024), on the record of 2015 to 2018.
# The data are not part of the project: docs/validation.md says where they come from.
profiles: ../../../shared/data/hourly/spain_2015_2018_generation.csv
history:
  capacities: ../../../shared/data/hourly/spain_capacities.csv
  trade_from_balance: true

system:
  demand: {profile: demand}
  # The costs are round assumptions. Only their order is used, for the merit order.
  generators:
    wind: {profile: wind_mw, output: wind_mw}
    solar: {profile: solar_mw, output: solar_mw}
    nuclear: {profile: nuclear, output: nuclear, must_run: true}
    hydro_run_of_river:
      {profile: hydro_run_of_river, output: hydro_run_of_river, must_run: true, renewable: true}
    hydro_reservoir: {output: hydro_reservoir, producible: hydro_reservoir}
    waste: {output: waste, variable_cost: 5}
    other_renewable: {output: other_renewable, renewable: true, variable_cost: 10}
    biomass: {output: biomass, renewable: true, variable_cost: 20}
    lignite: {output: lignite, variable_cost: 30}
    hard_coal: {output: hard_coal, variable_cost: 35}
    gas: {output: gas, variable_cost: 50}
    other: {output: other, variable_cost: 60}
    oil: {output: oil, variable_cost: 100}
  storage:
    # The efficiency is the mean of the paper's four years. The hours are an assumption.
    pumped_storage: {pumping: pumping, efficiency: 0.594, hours: 20}

scenarios:
  phase-out:
    2030: {capacity: {nuclear: 0}}
  table-4:
    2030:
      annual_twh: 346.29
      capacity: &table_4
        wind: 50.333
        solar: 46.484  # photovoltaic and thermal
        hydro_reservoir: 17.296
        pumped_storage: 6.837
        other_renewable: 0.321  # biogas and other renewables
        biomass: 1.408
        hard_coal: 0
        lignite: 0
        gas: 30.282  # combined cycles and cogeneration
        oil: 1.854
        waste: 0.341
        other: 0
        nuclear: 3.181
  table-4 as an island:
    2030: {annual_twh: 346.29, trade: 0, capacity: *table_4}
  proposal at 268 TWh:
    2030:
      annual_twh: 268
      trade: 0
      capacity: &proposal {<<: *table_4, wind: 59.52, solar: 39.303, nuclear: 0}
  proposal:
    2030: {trade: 0, capacity: *proposal}

sensitivity:
  scenario: proposal
  low: {priority: {pumped_storage: 1}}
  high: {priority: {pumped_storage: 10}}
  draws: 2000
day: 69
