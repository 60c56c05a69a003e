"""Rules that choose which links to toll."""
