# The paper's values, and ours where it gives none. `cofail list competing_risks` explains each.
format: 1
rate1: 0.3
rate2: 0.5
rate12: 0.2
shared_rate: 0.3
alone_rate: 0.9
series_rate: 0.4
common_shares: [0, 0.25, 0.5, 0.75]
load_factors: [0.5, 1, 2, 4]
samples: 400000
family: weibull
wear_shape: 2
taus: [0.25, 0.5, 0.75]
shock_shares: [0.1, 0.3]
seed: 0
time_unit: h
