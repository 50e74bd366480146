"""Whole systems: shared parts, networks, importance, tests and repairs."""
