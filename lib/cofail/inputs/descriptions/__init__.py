"""Systems that are described in YAML."""
