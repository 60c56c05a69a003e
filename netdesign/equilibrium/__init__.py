"""User equilibrium, system optimum and their derivatives."""

from netdesign.equilibrium.assignment import assign, with_base_costs
from netdesign.equilibrium.costs import Sizing
from netdesign.equilibrium.gains import Welfare, welfare
from netdesign.equilibrium.result import Result
from netdesign.equilibrium.sensitivity import Sensitivity
from netdesign.equilibrium.solver import TIGHT_GAP, Solver
from netdesign.equilibrium.state import Equilibrium

__all__ = [
    "TIGHT_GAP",
    "Equilibrium",
    "Result",
    "Sensitivity",
    "Sizing",
    "Solver",
    "Welfare",
    "assign",
    "welfare",
    "with_base_costs",
]
