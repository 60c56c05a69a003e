"""What a calibration found."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netdesign.calibration.fit import Fit, counted_flows, fit_of
from netdesign.equilibrium import Equilibrium, Result
from netdesign.model.arrays import Floats


class Movement(NamedTuple):
    """How far the trips between zones moved from the prior. Each is a share of the prior's."""

    trips: float  # the change in their number
    trip_ends: float  # the zones' changes, up or down, summed
    pairs: float  # the same for the rows of the demand
    mean_cost: float  # the change in a trip's mean cost, at the prior's costs


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CalibrationResult(Result):
    """The baseline has the prior trips, and the equilibrium the adjusted ones.

    The objective is the %RMSE on all counts.
    """

    baseline: Equilibrium
    left_out: Floats  # by count: the flow of a calibration that did not see its road; or NaN

    @cached_property
    def modelled(self) -> Floats:
        """By count, the model's flow."""
        return counted_flows(self.equilibrium)

    @cached_property
    def fit(self) -> Fit:
        return _whole_fit(self.equilibrium)

    @cached_property
    def prior_fit(self) -> Fit:
        return _whole_fit(self.baseline)

    @cached_property
    def left_out_fit(self) -> Fit | None:
        return fit_of(self.equilibrium.network, self.left_out)

    @cached_property
    def moved(self) -> Movement:
        before, after = self.baseline, self.equilibrium
        old, new = (state.trips * state.network.demand.routed for state in (before, after))
        ends = np.abs(trip_ends_of(after) - trip_ends_of(before)).sum() / 2
        old_cost, new_cost = (trips @ before.pair_cost / trips.sum() for trips in (old, new))
        return Movement(
            float(new.sum() / old.sum() - 1),
            float(ends / old.sum()),
            float(np.abs(new - old).sum() / old.sum()),
            float(new_cost / old_cost - 1) if old_cost else 0.0,
        )


def _whole_fit(state: Equilibrium) -> Fit:
    fit = fit_of(state.network, counted_flows(state))
    assert fit is not None
    return fit


def trip_ends_of(state: Equilibrium) -> Floats:
    """The trips that leave each zone for another, and in a second row those that arrive."""
    demand, zones = state.network.demand, len(state.network.zones)
    trips = state.trips * demand.routed
    return np.array([np.bincount(end, trips, zones) for end in (demand.origin, demand.destination)])
