"""User equilibrium, system optimum and their derivatives."""

from netdesign.equilibrium.assignment import assign
from netdesign.equilibrium.costs import Sizing
from netdesign.equilibrium.result import Result
from netdesign.equilibrium.sensitivity import Sensitivity
from netdesign.equilibrium.solver import TIGHT_GAP, Solver
from netdesign.equilibrium.state import Equilibrium

__all__ = ["TIGHT_GAP", "Equilibrium", "Result", "Sensitivity", "Sizing", "Solver", "assign"]
