"""Curves on a Matplotlib `Axes`, and the diagrams of systems."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
