format_version: 1
profiles: {generated: {parameters: parameters.json, years: 1, seed: 7}}
system:
  demand: {profile: demand}
  generators:
    solar: {profile: solar, capacity: 2}
    wind: {profile: wind, capacity: 2}
