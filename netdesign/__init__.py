"""Design road networks on which drivers choose their own routes.

The names here are the public API, which later releases keep. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netdesign.calibration import CalibrationResult as CalibrationResult
    from netdesign.calibration import TripsResult as TripsResult
    from netdesign.calibration import calibrate as calibrate
    from netdesign.calibration import estimate_trips as estimate_trips
    from netdesign.capacity import CapacityResult as CapacityResult
    from netdesign.capacity import design_capacity as design_capacity
    from netdesign.equilibrium import Equilibrium as Equilibrium
    from netdesign.equilibrium import Result as Result
    from netdesign.equilibrium import assign as assign
    from netdesign.formats import read_network as read_network
    from netdesign.model import InputError as InputError
    from netdesign.model import Network as Network
    from netdesign.model.run import Status as Status
    from netdesign.model.run import Step as Step
    from netdesign.sequencing import SequenceResult as SequenceResult
    from netdesign.sequencing import plan_sequence as plan_sequence
    from netdesign.studies.appraisal import AppraisalResult as AppraisalResult
    from netdesign.studies.appraisal import appraise as appraise
    from netdesign.studies.braess import BraessResult as BraessResult
    from netdesign.studies.braess import find_braess_links as find_braess_links
    from netdesign.studies.study_area import AreaResult as AreaResult
    from netdesign.studies.study_area import RegionCheck as RegionCheck
    from netdesign.studies.study_area import check_in_region as check_in_region
    from netdesign.studies.study_area import cut_area as cut_area
    from netdesign.studies.sweeps import SweepResult as SweepResult
    from netdesign.studies.sweeps import sweep as sweep
    from netdesign.tolls import TollResult as TollResult
    from netdesign.tolls import design_tolls as design_tolls

# Each name is imported on first use, so the first map does not wait for HiGHS and scipy.optimize.
_HOMES = {
    "calibration": ("CalibrationResult", "TripsResult", "calibrate", "estimate_trips"),
    "capacity": ("CapacityResult", "design_capacity"),
    "equilibrium": ("Equilibrium", "Result", "assign"),
    "formats": ("read_network",),
    "model": ("InputError", "Network"),
    "model.run": ("Status", "Step"),
    "sequencing": ("SequenceResult", "plan_sequence"),
    "studies.appraisal": ("AppraisalResult", "appraise"),
    "studies.braess": ("BraessResult", "find_braess_links"),
    "studies.study_area": ("AreaResult", "RegionCheck", "check_in_region", "cut_area"),
    "studies.sweeps": ("SweepResult", "sweep"),
    "tolls": ("TollResult", "design_tolls"),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
