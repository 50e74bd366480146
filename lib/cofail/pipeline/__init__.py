"""Running the notebooks, publishing their outputs, and the command line."""
