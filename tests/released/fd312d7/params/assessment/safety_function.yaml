# An invented safety function: every value here is made up, and fit for no real plant.
# Two of three sensors, a logic solver and one of two valves, each as its data sheet would give it.
format: 1
mission: 10 years
target_unavailability: 0.002
system:
  name: invented overpressure trip
  series:
    - name: sensors
      channels:
        k: 2
        n: 3
        undetected: 800 FIT
        detected: 2000 FIT
        beta: 5%
        beta_detected: 2%
        interval: 1 year
        repair: 8 h
    - name: logic solver
      channels: {k: 1, n: 1, undetected: 20 FIT, detected: 1000 FIT, interval: 1 year, repair: 8 h}
    - name: valves
      channels:
        k: 1
        n: 2
        undetected: 3000 FIT
        beta: 10%
        interval: 1 year
        coverage: 95%
        partial_interval: 3 months
        partial_coverage: 60%
        repair: 24 h
