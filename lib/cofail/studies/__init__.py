"""Monte Carlo studies of the estimators."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
