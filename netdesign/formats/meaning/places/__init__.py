"""Nodes, zones and coordinates, from their tables."""
