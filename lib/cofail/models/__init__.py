"""Lifetimes and the analyses that work on any of them."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
