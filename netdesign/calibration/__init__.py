"""Making trips from zone totals, and fitting them to traffic counts."""
