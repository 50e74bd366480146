"""Whole plants: networks, fault trees, tests and repairs, and what to improve first."""
