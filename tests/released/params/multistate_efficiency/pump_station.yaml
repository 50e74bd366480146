# An invented station. Output is a share of full flow, so the totals are hours at full flow.
format: 1
k: 3
n: 6
unit: {name: wearing pumps, weibull: {shape: 1.8, scale: 3 years}}
efficiency:
  level: {6: 1.0, 5: 0.95, 4: 0.8, 3: 0.55}
  decay: 0.05 per year
repairs_at: [1, 2]
repair_budget: 4
repair_cost: 2000
