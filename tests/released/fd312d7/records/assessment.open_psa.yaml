# To repeat this run: cofail run assessment -f record.yaml --out DIR
format: 1
time_unit: h
system: ../params/systems/cooling.xml
mission: 8760.0
interval: null
target_rate: null
target_mtbf: null
target_measure: null
target_unavailability: 0.01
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
  files:
  - {name: cooling.xml, sha256: 
      913b825679546fca9e5a04c132d48119bffe3884a7c893981dd6a9666663030a}
