# An invented safety function: every value here is made up, and fit for no real plant.
# Two of three sensors, a logic solver and one of two valves, with hidden failures and yearly tests.
format: 1
mission: 10 years
target_unavailability: 0.002
system:
  name: invented overpressure trip
  groups:
    sensors:
      members: [sensor 1, sensor 2, sensor 3]
      common_cause:
        beta: 0.05
        unit:
          tested: {unit: {exponential: {rate: 800 FIT}}, interval: 1 year, repair: 8 h}
    valves:
      members: [valve A, valve B]
      common_cause:
        beta: 0.1
        unit:
          tested: {unit: {exponential: {rate: 3000 FIT}}, interval: 1 year, repair: 24 h, coverage: 0.95}
  series:
    - name: sensors
      k_out_of_n:
        k: 2
        units: [{part: sensor 1}, {part: sensor 2}, {part: sensor 3}]
    - name: logic solver
      series:
        - name: solver, hidden
          tested: {unit: {exponential: {rate: 20 FIT}}, interval: 1 year, repair: 8 h}
        - name: solver, detected
          repaired: {rate: 1000 FIT, repair: 8 h}
    - name: valves
      parallel: [{part: valve A}, {part: valve B}]
