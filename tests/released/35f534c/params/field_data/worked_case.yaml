# The worked case, step 1: what do the pumps' records show? The data are synthetic.
format: 1
data: ../data/synthetic_failures.csv
time_unit: h
