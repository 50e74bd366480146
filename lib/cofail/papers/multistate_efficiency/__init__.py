"""What the multistate_efficiency notebook computes, draws and checks."""
