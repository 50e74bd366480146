# The worked case, step 2: is an overhaul every six weeks enough for the invented station?
# It would be if its pumps and its strainers failed independently.
format: 1
system: ../systems/booster_station.yaml
mission: 6 weeks
interval: 6 weeks
target_mtbf: 2 years
