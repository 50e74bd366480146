# The paper's values, and ours where it gives none. `cofail list failure_rates` explains each.
format: 1
rate: 0.00039
units: 2
needed: 1
interval: 1350
unit_counts: [1, 2, 3, 4, 5]
rate_scale: 1000000.0
target_measure: pre_effective
shock_shares: [0.001, 0.01, 0.1]
time_unit: h
