"""Exact probabilities of any system, by binary decision diagrams."""
