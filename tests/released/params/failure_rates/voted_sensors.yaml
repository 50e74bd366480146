# Invented figures: two of three sensors must work, and they are proof-tested every six months.
format: 1
rate: 2500 FIT
units: 3
needed: 2
unit_counts: [2, 3, 4]
interval: 6 months
rate_scale: 1.0e+9
target_rate: 10 FIT
