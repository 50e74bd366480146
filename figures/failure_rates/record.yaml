# To repeat this run: cofail run failure_rates -f record.yaml --out DIR
format: 1
time_unit: h
rate: 0.00039
units: 2
needed: 1
system: null
interval: 1350.0
unit_counts: [1, 2, 3, 4, 5]
horizon: null
rate_scale: 1000000.0
target_rate: null
target_mtbf: null
target_measure: pre_effective
shock_shares: [0.001, 0.01, 0.1]
record:
  notebook: failure_rates
  versions: {Python: '3.11', cofail: 0.3.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
