"""The four kinds of data file, and the meaning of their columns."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
