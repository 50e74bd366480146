# The paper's values, and ours where it gives none. `cofail list weibull_load_sharing` explains each.
format: 1
rate: 1
shapes: [0.5, 1, 2]
loads: [0.3, 0.5, 1, 3]
sizes: [20, 50]
reliabilities: [0.5, 0.6, 0.7, 0.8, 0.9]
group_k: 2
group_n: 4
replicates: 10000
seed: 0
time_unit: h
