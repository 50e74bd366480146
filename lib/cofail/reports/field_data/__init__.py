"""`cofail fit`: what a file of records shows."""
