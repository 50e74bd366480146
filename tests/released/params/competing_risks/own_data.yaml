# Point `data` at your file, and `columns` at its headings. This file's data are synthetic.
format: 1
data: ../data/synthetic_failures.csv
columns: {time: time, cause: cause}
time_unit: h
level: 0.9
