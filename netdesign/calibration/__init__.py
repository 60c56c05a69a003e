"""Making trips from zone totals, and fitting them to traffic counts."""

from netdesign.calibration.estimate import TripsResult, estimate_trips
from netdesign.calibration.result import CalibrationResult
from netdesign.calibration.to_counts import calibrate

__all__ = ["CalibrationResult", "TripsResult", "calibrate", "estimate_trips"]
