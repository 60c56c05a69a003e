"""Networks and results as files."""
