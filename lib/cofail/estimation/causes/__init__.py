"""Fits to times and causes of failure."""
