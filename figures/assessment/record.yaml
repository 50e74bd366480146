# To repeat this run: cofail run assessment -f record.yaml --out DIR
format: 1
time_unit: h
system: ../../params/systems/booster_station.yaml
mission: 1008.0
interval: 1008.0
target_rate: null
target_mtbf: 17520.0
target_measure: null
target_unavailability: null
target_probability: null
repeated_names: null
bare_unit: null
convert_units: null
histograms: null
top: null
shock_groups: null
level: 0.95
record:
  notebook: assessment
  versions: {Python: '3.11', cofail: 0.3.0, numpy: 2.4.6, scipy: 1.17.1, pandas: 
      2.3.3, matplotlib: 3.11.2}
  files:
  - {name: booster_station.yaml, sha256: 
      f1c277eedae8a39052c3807066c102003f2430ab497b18a83a4231e6e642583d}
  - {name: synthetic_failures.csv, sha256: 
      b3183fd1a54d8ad7ab5af2d1d268db08f8b0bef77c33b7337c543d243102a4e2}
