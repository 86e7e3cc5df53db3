format_version: 1
profiles: ../../version_1/model/hours.csv
model:
  data: ../../version_1/model/data.txt
  demand: {ELC_*: demand}
  capacity_factor: {WIND: wind, PV: solar}
  backstops: [BACK*]
reliability: {max_unserved_share: 0.001}
