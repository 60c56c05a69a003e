"""The parts of the Tolls page."""
