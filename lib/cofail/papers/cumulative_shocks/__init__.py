"""What the cumulative_shocks notebook computes, draws and checks."""
