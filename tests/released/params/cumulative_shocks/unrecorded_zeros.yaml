# Synthetic records that list only the shocks that failed something. Nobody counted the rest, so
# p is held at a value from elsewhere, as the paper advises.
format: 1
data: ../data/synthetic_shocks_without_zeros.csv
units: 4
zeros_recorded: false
fixed_p: 0.02
study_alphas: {2-2: [0.02]}
study_units: [3, 4]
study_p: [0.02, 0.05]
study_shocks: [15, 25, 50]
examples: [{model: 2-1, units: 6, p: 0.05, alpha: 0.3, shocks: 12}]
trend_alphas: {2-2: [0.02]}
trend_units: [3]
