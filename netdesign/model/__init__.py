"""Networks, trips, delay functions, units and the errors of bad input."""

from netdesign.model.classes import Classes
from netdesign.model.counts import Counts
from netdesign.model.curves import Delay
from netdesign.model.demand import Demand
from netdesign.model.errors import InputError, NoRouteError, OverCapacityError
from netdesign.model.links import Links
from netdesign.model.network import Network, Nodes, Zones
from netdesign.model.times import Times
from netdesign.model.turns import Turns
from netdesign.model.units import Units

__all__ = [
    "Classes",
    "Counts",
    "Delay",
    "Demand",
    "InputError",
    "Links",
    "Network",
    "NoRouteError",
    "Nodes",
    "OverCapacityError",
    "Times",
    "Turns",
    "Units",
    "Zones",
]
