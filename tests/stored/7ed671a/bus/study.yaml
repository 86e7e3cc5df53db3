profiles: ../../version_1/model/hours.csv
model:
  data: ../system/out/data.txt
  demand: {"*": demand}
  capacity_factor: {wind: wind, solar: solar}
time: {method: seasons}
