format: 1
system: ../systems/cooling_loop.yaml
