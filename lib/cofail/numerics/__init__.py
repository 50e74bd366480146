"""Numerical building blocks that know nothing of reliability."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
