format_version: 1
profiles: hours.csv
system:
  demand: {profile: demand}
  generators:
    wind: {profile: wind, fixed_cost: 100}
  discount_rate: 0
time: {method: hourly}
sweep:
  grid:
    system.generators.wind.fixed_cost: [100, 200, 300, 400]
