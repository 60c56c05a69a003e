"""Links and turns, from their tables."""
