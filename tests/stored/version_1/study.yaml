format_version: 1
profiles: hours.csv
system:
  demand: {profile: demand}
  generators:
    wind: {profile: wind, fixed_cost: 100}
  discount_rate: 0
time: {method: clustered-days, day_map: day_map.json}
