"""Lifetimes and the analyses that work on any of them."""
