# To repeat this run: cofail run assessment -f record.yaml --out DIR
format: 1
time_unit: h
system: ../../params/systems/booster_station.yaml
mission: 2016.0
interval: 2016.0
target_rate: null
target_mtbf: 8760.0
target_measure: null
target_unavailability: null
target_probability: null
repeated_names: null
bare_unit: null
top: null
shock_groups: null
level: 0.95
record:
  notebook: assessment
  versions: {Python: '3.11', cofail: 0.1.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
  files:
  - {name: booster_station.yaml, sha256: 
      ccc34fa83c37a0d809c78e952d2cd07e459e4db728358463799ee1035dbaff48}
  - {name: synthetic_failures.csv, sha256: 
      b3183fd1a54d8ad7ab5af2d1d268db08f8b0bef77c33b7337c543d243102a4e2}
  - {name: synthetic_pairs.csv, sha256: 
      e1c94bd5d32bb8c7d4c9d30a945f5c945b251511e29fd92ab20f1b79ebe02836}
