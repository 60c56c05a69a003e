"""An OpenStreetMap file, and what its tags mean for a car."""
