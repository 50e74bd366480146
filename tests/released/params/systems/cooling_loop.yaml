# An invented system, to show the ways of describing blocks.
name: cooling loop
series:
  - name: pumps
    freund: {rate1: 40 per 1e6 h, rate2: 40 per 1e6 h, rate1_alone: 120 per 1e6 h, rate2_alone: 120 per 1e6 h}
  - name: fans
    k_out_of_n:
      k: 2
      n: 3
      unit: {name: fan, weibull: {shape: 2.5, scale: 4 years}}
  - name: heat exchanger
    scipy: {distribution: lognorm, s: 0.6, scale: 60000 h}
  - name: controller
    exponential: {mttf: 20 years}
