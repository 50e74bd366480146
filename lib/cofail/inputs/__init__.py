"""Reading what users write: data files, parameter files and system descriptions."""
