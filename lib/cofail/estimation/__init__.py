"""Maximum likelihood, its uncertainty, and the non-parametric estimates to hold it against."""

from cofail.moved import attributes_of

__getattr__ = attributes_of(__name__)
