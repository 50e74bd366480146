"""Whether each row is one life, from one population."""
