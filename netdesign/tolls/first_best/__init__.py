"""Tolls that bring about the system optimum itself."""
