"""Build sequences: which projects to build in which period."""

from netdesign.sequencing.design import plan_sequence
from netdesign.sequencing.projects import Project, find_projects
from netdesign.sequencing.registry import METHODS
from netdesign.sequencing.result import PlannedProject, SequenceResult

__all__ = [
    "METHODS",
    "PlannedProject",
    "Project",
    "SequenceResult",
    "find_projects",
    "plan_sequence",
]
