"""Curves on a Matplotlib `Axes`. Matplotlib is loaded only when something is drawn."""
