# Point `data` at your file, and `columns` at its headings. This file's data are synthetic.
format: 1
data: ../data/synthetic_shocks.csv
columns: {failures: failures, system: system}
units: 4
# A small study near these data, in place of the paper's.
study_alphas: {1-2: [0.05, 0.1]}
study_units: [4]
study_p: [0.01, 0.02, 0.05]
study_shocks: [25, 50]
trend_alphas: {1-2: [0.08]}
trend_p: 0.02
trend_units: [4]
trend_shocks: [10, 25]
