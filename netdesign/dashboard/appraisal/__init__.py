"""The parts of the Appraisal page."""
