# The paper's values, and ours where it gives none. `cofail list multistate_efficiency` explains each.
format: 1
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
efficiency: {decay: 1, decay_per_failure: 1}
repair_budget: 3
repair_cost: 0
time_unit: h
