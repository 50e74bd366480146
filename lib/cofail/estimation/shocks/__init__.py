"""Fits to the failures at each shock."""
