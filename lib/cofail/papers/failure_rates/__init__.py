"""What the failure_rates notebook computes, draws and checks."""
