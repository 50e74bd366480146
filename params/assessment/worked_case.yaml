# The worked case, step 2: is an overhaul every six weeks enough for the invented station?
format: 1
system: ../systems/booster_station.yaml
mission: 6 weeks
interval: 6 weeks
target_mtbf: 1 year
