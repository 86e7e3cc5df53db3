# No_INT_12: twelve seasons, and every day like the mean of its month.
# After Ferreira-Martinez and Lopez-Aguera (2024), doi:10.20944/preprints202410.0346.v1.
# docs/validation.md lists what the paper leaves open, and what is assumed here.

# The paper's monthly factors are not published, so they come from generated US weather.
profiles: {generated: {years: 4, seed: 1}}

system:  # From the paper's Tables 1 and 2.
  year: 2050
  discount_rate: 0.05
  demand: {profile: demand, annual_twh: 1600}
  generators:
    solar: {profile: solar, capital_cost: 995, fixed_cost: 10, life: 25}
    wind: {profile: wind, capital_cost: 1391, fixed_cost: 30, life: 25}
  storage:
    pumped_hydro: {energy_cost: 165, fixed_cost: 15.9, efficiency: 0.8, hours: 16, life: 40}

time:
  method: seasons
  seasons: 12
  order: staggered
  cycle_days: 14
  shift_months: {wind: 3}
