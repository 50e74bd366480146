# An invented, unmanned booster station: nothing is repaired between overhauls.
# The pumps' records are synthetic, and every other value is made up.
name: an invented booster station
groups:
  pumps:
    members: [pump A, pump B, pump C]
    common_cause:
      beta: 0.05  # one failure of a pump in twenty has a cause that stops all three
      unit:
        name: pump
        fitted: {data: ../data/synthetic_failures.csv, time_unit: h}
series:
  - name: pumps  # all three run at a fixed speed, and any one is enough
    parallel: [{part: pump A}, {part: pump B}, {part: pump C}]
  - name: strainers  # they share the flow, and each clogs as fast as water passes through it
    load_sharing:
      k: 1
      n: 3
      unit: {name: strainer, weibull: {shape: 2, scale: 12 weeks}}
      loads: {3: 1, 2: 1.5, 1: 3}
  - name: switchboard
    exponential: {rate: 3000 FIT}
