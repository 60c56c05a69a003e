"""Trips, classes, times of day and counts, from their tables."""
