"""Fault trees in the Open-PSA model exchange format."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
