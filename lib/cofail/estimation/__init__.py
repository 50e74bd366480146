"""Maximum likelihood, its uncertainty, and the non-parametric estimates to hold it against."""
