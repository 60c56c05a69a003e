"""The Study area page."""
