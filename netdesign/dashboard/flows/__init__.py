"""The parts of the Flows page."""
