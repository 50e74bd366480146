"""`cofail assess`: whether a system meets its target."""
