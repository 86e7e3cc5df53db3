profiles: ../../version_1/model/hours.csv
system:
  year: 2030
  demand: {profile: demand}
  generators:
    wind: {profile: wind, capital_cost: 1400, fixed_cost: 30, life: 25}
    solar: {profile: solar, capital_cost: 800, fixed_cost: 10, life: 25}
    gas: {capital_cost: 900, fixed_cost: 20, variable_cost: 200, life: 30}
  storage:
    battery: {energy_cost: 150, fixed_cost: 10, efficiency: 0.9, hours: 4, life: 15}
time: {method: seasons}
reliability: {max_unserved_share: 0.001}
