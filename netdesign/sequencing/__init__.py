"""Build sequences: which projects to build in which period."""

from netdesign.sequencing.design import make_problem, plan_sequence
from netdesign.sequencing.projects import BuildProject, find_projects
from netdesign.sequencing.registry import METHODS
from netdesign.sequencing.result import PlannedProject, SequenceResult

__all__ = [
    "METHODS",
    "BuildProject",
    "PlannedProject",
    "SequenceResult",
    "find_projects",
    "make_problem",
    "plan_sequence",
]
