"""Curves on a Matplotlib `Axes`, and the diagrams of systems."""
