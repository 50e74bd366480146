"""Fits to the failures at each shock."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
