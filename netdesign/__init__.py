"""Design road networks on which drivers choose their own routes.

The names here are the public API, which later releases keep. Everything else may change.
"""

from netdesign.equilibrium import Equilibrium, Result, assign
from netdesign.formats import read_network
from netdesign.model import InputError, Network
from netdesign.model.run import Status, Step

__all__ = [
    "Equilibrium",
    "InputError",
    "Network",
    "Result",
    "Status",
    "Step",
    "assign",
    "read_network",
]
