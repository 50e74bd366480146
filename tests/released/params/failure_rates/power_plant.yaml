# An invented plant that needs three of the papers at once: wearing generators that share a load,
# pumps under cumulative shocks, and a switchboard. Which cause dominates, and how often to overhaul?
format: 1
interval: 1 year
target_mtbf: 100000 h
system:
  name: power plant
  series:
    - name: generators
      weibull_load_sharing: {scale: 20000 h, shape: 2.2, load: 1.8}
    - name: cooling pumps
      cumulative_shock: {model: 1-2, p: 0.005, alpha: 0.05, units: 4, needed: 2, rate: 12 per year}
    - name: switchboard
      exponential: {rate: 3000 FIT}
