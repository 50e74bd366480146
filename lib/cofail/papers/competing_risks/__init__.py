"""What the competing_risks notebook computes, draws and checks."""
