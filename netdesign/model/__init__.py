"""Networks, trips, delay functions, units and the errors of bad input."""

from netdesign.model.curves import Delay
from netdesign.model.errors import InputError, NoRouteError, OverCapacityError
from netdesign.model.links import Links
from netdesign.model.network import Demand, Network, Nodes, Zones
from netdesign.model.units import Units

__all__ = [
    "Delay",
    "Demand",
    "InputError",
    "Links",
    "Network",
    "NoRouteError",
    "Nodes",
    "OverCapacityError",
    "Units",
    "Zones",
]
