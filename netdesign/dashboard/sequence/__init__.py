"""The parts of the Build sequence page."""
