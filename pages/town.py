"""Your town: from an OpenStreetMap extract and a few counts to a checked model."""

from netdesign.dashboard.router import open_page
from netdesign.dashboard.town.path import show_path

open_page("Your town", "From the map of a town and a few traffic counts to a checked model.")
show_path()
