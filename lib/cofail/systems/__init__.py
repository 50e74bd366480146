"""Whole plants: networks, fault trees, tests and repairs, and what to improve first."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
