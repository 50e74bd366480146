"""What to do about a lifetime: overhauls, renewals, repairs and output."""
