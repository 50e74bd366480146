# To repeat this run: cofail run cumulative_shocks -f record.yaml --out DIR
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
replicates: 1000
seed: 0
quick: false
study_alphas:
  1-1: [0.5, 1.0, 1.5]
  1-2: [0.05, 0.1, 0.15]
  1-3: [1.0, 3.0, 5.0]
  2-1: [0.2, 0.5, 1.0]
  2-2: [0.01, 0.05, 0.1]
  2-3: [0.5, 1.0, 2.0]
study_units: [4, 6, 8]
study_p: [0.0001, 0.001, 0.01]
study_shocks: [20, 50, 100, 200]
examples:
- {model: 1-1, units: 8, p: 0.001, alpha: 1.5, shocks: 10}
- {model: 1-2, units: 8, p: 0.001, alpha: 0.5, shocks: 20}
trend_alphas:
  1-1: [0.25, 0.3]
  1-2: [0.007, 0.008]
  1-3: [0.6, 0.8]
  2-1: [0.02, 0.03]
  2-2: [0.0005, 0.001]
  2-3: [0.03, 0.04]
trend_p: 0.0001
trend_units: [4, 6]
trend_shocks: [20, 50, 100, 200]
zeros_recorded: true
shocks: null
shock_rule: likelihood
fixed_p: null
fixed_alpha: null
model: 1-2
p: 0.001
alpha: 0.02
units: 4
needed: 2
shock_rate: 0.001
cap: 0.001
renewal_cost: 1.0
failure_cost: 20.0
shock_probability: 0.01
record:
  notebook: cumulative_shocks
  versions: {Python: '3.11', cofail: 0.3.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
