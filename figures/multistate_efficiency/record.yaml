# To repeat this run: cofail run multistate_efficiency -f record.yaml --out DIR
format: 1
time_unit: h
k: [1, 2]
n: [4, 5]
unit:
- name: λ(t) = t + 1
  hazard:
  - {coefficient: 1, power: 1}
  - {coefficient: 1, power: 0}
- name: λ(t) = 1
  exponential: {rate: 1}
- name: λ(t) = 0.8 t^(−0.2)
  hazard:
  - {coefficient: 0.8, power: -0.2}
efficiency: {level: 1.0, decay: 1.0, decay_per_failure: 1.0}
repairs_at: null
repair_budget: 3
repair_cost: 0.0
record:
  notebook: multistate_efficiency
  versions: {Python: '3.11', cofail: 0.3.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
