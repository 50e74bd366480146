# Point `data` at your file, and `columns` at its headings. This file's data are synthetic.
# Both times are a unit's life, counted from the pair's start; neither is the gap between failures.
format: 1
data: ../data/synthetic_pairs.csv
columns: {time1: time1, time2: time2, failed1: failed1, failed2: failed2}
time_unit: h
# A study of the estimator near these data, in place of the paper's.
rate: 1 per 4000 h
shapes: [2]
loads: [1, 2.5]
sizes: [50]
replicates: 2000
