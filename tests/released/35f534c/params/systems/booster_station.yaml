# An invented booster station. Its two data files are synthetic, and so is the switchboard's rate.
name: booster station
series:
  - name: pumps
    k_out_of_n:
      k: 2
      n: 3
      unit:
        name: pump
        fitted: {data: ../data/synthetic_failures.csv, time_unit: h}
  - name: generators
    fitted: {data: ../data/synthetic_pairs.csv, time_unit: h}
  - name: switchboard
    exponential: {rate: 3000 FIT}
