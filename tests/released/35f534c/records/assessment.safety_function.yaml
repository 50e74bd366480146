# To repeat this run: cofail run assessment -f record.yaml --out DIR
format: 1
time_unit: h
system:
  name: invented overpressure trip
  groups:
    sensors:
      members: [sensor 1, sensor 2, sensor 3]
      common_cause:
        beta: 0.05
        unit:
          tested:
            unit:
              exponential: {rate: 800 FIT}
            interval: 1 year
            repair: 8 h
    valves:
      members: [valve A, valve B]
      common_cause:
        beta: 0.1
        unit:
          tested:
            unit:
              exponential: {rate: 3000 FIT}
            interval: 1 year
            repair: 24 h
            coverage: 0.95
  series:
  - name: sensors
    k_out_of_n:
      k: 2
      units:
      - {part: sensor 1}
      - {part: sensor 2}
      - {part: sensor 3}
  - name: logic solver
    series:
    - name: solver, hidden
      tested:
        unit:
          exponential: {rate: 20 FIT}
        interval: 1 year
        repair: 8 h
    - name: solver, detected
      repaired: {rate: 1000 FIT, repair: 8 h}
  - name: valves
    parallel:
    - {part: valve A}
    - {part: valve B}
mission: 87600.0
interval: null
target_rate: null
target_mtbf: null
target_measure: pre_effective
target_unavailability: 0.002
top: null
shock_groups: null
level: 0.95
record:
  notebook: assessment
  versions: {Python: '3.11', cofail: 0.1.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
