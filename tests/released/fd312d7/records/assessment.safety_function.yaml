# To repeat this run: cofail run assessment -f record.yaml --out DIR
format: 1
time_unit: h
system:
  name: invented overpressure trip
  series:
  - name: sensors
    channels: {k: 2, n: 3, undetected: 800 FIT, detected: 2000 FIT, beta: 5%, 
        beta_detected: 2%, interval: 1 year, repair: 8 h}
  - name: logic solver
    channels: {k: 1, n: 1, undetected: 20 FIT, detected: 1000 FIT, interval: 1 
        year, repair: 8 h}
  - name: valves
    channels: {k: 1, n: 2, undetected: 3000 FIT, beta: 10%, interval: 1 year, 
        coverage: 95%, partial_interval: 3 months, partial_coverage: 60%, repair: 
        24 h}
mission: 87600.0
interval: null
target_rate: null
target_mtbf: null
target_measure: null
target_unavailability: 0.002
target_probability: null
repeated_names: null
bare_unit: null
top: null
shock_groups: null
level: 0.95
record:
  notebook: assessment
  versions: {Python: '3.11', cofail: 0.2.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
  source_sha256: 
    249051f92424031e25dd05d03420ae12009d3f923f5bd93ed83ff2994e0b2779
