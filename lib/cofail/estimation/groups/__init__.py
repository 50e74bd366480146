"""Fits to the successive failures of groups that share a load."""
