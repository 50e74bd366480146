"""Independent references and helpers that tests and benchmarks share."""
