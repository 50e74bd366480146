"""Reading what users write: data files, parameter files and system descriptions."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
