"""The four kinds of data file, and the meaning of their columns."""
