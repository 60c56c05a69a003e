"""Your town: from an OpenStreetMap extract and a few counts to a checked model."""

from netdesign.dashboard.town.path import show_path
from netdesign.dashboard.widgets.bench import Bench

show_path(Bench("Your town", "Build a model from a street map, and check it with traffic counts."))
