"""Fits to the lives of pairs."""
