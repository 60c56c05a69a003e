"""Capacity methods, one a file. registry.py declares them."""
