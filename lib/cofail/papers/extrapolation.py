"""Moved to `cofail.reporting.extrapolation`."""

from cofail.reporting.extrapolation import extrapolation

__all__ = ["extrapolation"]
