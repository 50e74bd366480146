# The worked case, step 2: is an overhaul every twelve weeks enough for the invented station?
format: 1
system: ../systems/booster_station.yaml
mission: 12 weeks
interval: 12 weeks
target_mtbf: 1 year
