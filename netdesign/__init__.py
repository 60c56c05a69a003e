"""Design road networks on which drivers choose their own routes.

The names here are the public API, which later releases keep. Everything else may change.
"""

from netdesign.equilibrium import Equilibrium, Result, assign
from netdesign.formats import read_network
from netdesign.model import InputError, Network
from netdesign.model.run import Status, Step
from netdesign.sequencing import SequenceResult, plan_sequence

__all__ = [
    "Equilibrium",
    "InputError",
    "Network",
    "Result",
    "SequenceResult",
    "Status",
    "Step",
    "assign",
    "plan_sequence",
    "read_network",
]
