format_version: 1
profiles: hours.csv
model:
  data: data.txt
  demand: {ELC_*: demand}
  capacity_factor: {WIND: wind, PV: solar}
  backstops: [BACK*]
time: {method: seasons}
reliability: {max_unserved_share: 0.001}
