# The five scenarios of the paper's Table 4, side by side.
# Run it with: otoole-intermittency compare study.yaml --out out
# After Ferreira-Martinez and Lopez-Aguera (2024), doi:10.20944/preprints202410.0346.v1.
# docs/validation.md lists what the paper leaves open, and what is assumed here.
compare:
  structures:
    No_INT: no_int.yaml
    No_INT_12: no_int_12.yaml
    INT_No_STR: int_no_str.yaml
    INT_SCL: int_scl.yaml
    INT_ALT: int_alt.yaml
  reference: none

# The keys below are for the command `run`. It makes the paper's day types from generated US weather,
# where most of the five scenarios take them from the paper's Table 3.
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

time: {method: typical-days, order: staggered, cycle_days: 14}
