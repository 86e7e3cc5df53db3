# No_INT: two seasons, and every day like the mean.
# After Ferreira-Martinez and Lopez-Aguera (2024), doi:10.20944/preprints202410.0346.v1.
# docs/validation.md lists what the paper leaves open, and what is assumed here.

# The paper's hours are not published, so the plan is checked on generated US weather.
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
  order: staggered
  cycle_days: 14
  table:  # From the paper's Table 3. Each pair gives the day's value, and then the night's.
    winter: {demand: [1.04, 0.96], solar: [0.39, 0], wind: [0.363, 0.404]}
    summer: {demand: [1, 1], solar: [0.512, 0], wind: [0.204, 0.408]}
