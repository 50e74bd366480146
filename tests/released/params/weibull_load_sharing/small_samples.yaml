# How the estimator does on very few pairs that wear fast, and a larger group beside them.
format: 1
shapes: [1.5, 4]
loads: [1.5, 2]
sizes: [5, 10]
reliabilities: [0.5, 0.9, 0.99]
replicates: 4000
group_k: 3
group_n: 5
group_loads: [1, 1.4, 2.2]
