"""What every block is and must state, and the plain units."""
