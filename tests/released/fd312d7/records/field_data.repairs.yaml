# To repeat this run: cofail run field_data -f record.yaml --out DIR
format: 1
time_unit: null
data: ../params/data/synthetic_repairs.csv
columns: {asset: Pump, population: Maker}
ignore: null
observed_until: null
date_order: null
decimal: null
encoding: null
sheet: null
level: 0.95
kind: null
family: null
shape: null
repeats: running_total
rounded: null
age: null
units: null
needed: 1
zeros_recorded: true
shocks: null
fixed_p: null
shock_rate: null
cost_ratios: [2.0, 5.0, 10.0, 20.0, 100.0]
seed: 0
record:
  notebook: field_data
  versions: {Python: '3.11', cofail: 0.2.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
  source_sha256: 
    249051f92424031e25dd05d03420ae12009d3f923f5bd93ed83ff2994e0b2779
  data_name: synthetic_repairs.csv
  data_sha256: ed331766d0bbcded0aa243fe4d394ced844f372123ee5aaea13c92f11a5c3b79
