"""What the weibull_load_sharing notebook computes, draws and checks."""
