"""Finding and storing routes."""
