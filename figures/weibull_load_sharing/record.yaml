# To repeat this run: cofail run weibull_load_sharing -f record.yaml --out DIR
format: 1
time_unit: h
data: null
columns: null
ignore: null
observed_until: null
date_order: null
decimal: null
encoding: null
sheet: null
level: 0.95
replicates: 10000
seed: 0
quick: false
rate: 1.0
shapes: [0.5, 1.0, 2.0]
loads: [0.3, 0.5, 1.0, 3.0]
sizes: [20, 50]
reliabilities: [0.5, 0.6, 0.7, 0.8, 0.9]
group_k: 2
group_n: 4
group_loads: null
all_failed: null
record:
  notebook: weibull_load_sharing
  versions: {Python: '3.11', cofail: 0.3.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
