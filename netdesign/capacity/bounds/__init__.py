"""Proved lower bounds and worst-case factors for capacity designs."""
