"""A town's roads and zones, built from an OpenStreetMap extract.

`read_extract` gives an `Extract`, `make_roads` gives `Roads`, `add_zones` gives a network, and
`first_trips` gives it trips.
"""

from netdesign.town.first_trips import first_trips
from netdesign.town.osm.extract import Extract, read_extract
from netdesign.town.roads.network import Roads, make_roads
from netdesign.town.zones.network import add_zones

__all__ = ["Extract", "Roads", "add_zones", "first_trips", "make_roads", "read_extract"]
