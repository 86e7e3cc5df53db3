format_version: 1
profiles: hours.csv
history: {calibration: calibration.json}
system:
  demand: {profile: demand}
  generators:
    wind: {capacity: 0.6, profile: wind, output: wind_mw}
    coal: {capacity: 0.7, variable_cost: 35, output: coal_mw}
    gas: {capacity: 1.2, variable_cost: 55, output: gas_mw}
scenarios:
  more wind:
    2023: {capacity: {wind: 2}}
