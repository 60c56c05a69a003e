"""What `appraise` returns."""

from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium import Result
from netdesign.model.arrays import Bools, Floats
from netdesign.studies.appraisal.fuel import FuelCurve
from netdesign.studies.costs import Costs


@dataclass(frozen=True)
class Terms:
    """The checked assumptions of an appraisal."""

    costs: Costs
    years: int
    discount: float
    growth: float
    periods_a_year: float
    carbon_price: float | None
    fuel: tuple[FuelCurve, ...]  # by class


@dataclass(frozen=True, eq=False, repr=False)
class Accounts:
    """Scheme minus baseline, with an entry for each year from 0. Nothing here is discounted."""

    discount_factor: Floats
    user_gain: Floats  # with a column a class
    revenue: Floats
    carbon_gain: Floats
    running_cost: Floats
    capital: Floats
    vehicle_km: Floats | None  # None where the network's units do not tell
    fuel: Floats | None  # litres
    co2: Floats | None  # tonnes
    error: Floats  # of the year's gain, from the gaps of its equilibria
    solved: Bools  # False in the years that are filled in

    @property
    def gain(self) -> Floats:
        return self.user_gain.sum(axis=1) + self.revenue + self.carbon_gain

    @property
    def net(self) -> Floats:
        return self.gain - self.running_cost - self.capital

    @property
    def so_far(self) -> Floats:
        """The net present value up to each year."""
        return np.cumsum(self.net * self.discount_factor)

    def today(self, amounts: Floats) -> float:
        """The present value of yearly amounts."""
        return float(self.discount_factor @ amounts)


@dataclass(frozen=True)
class Swing:
    """One bar of the tornado. Values multiply the assumption.

    Where trips are fixed, those of the elasticity are elasticities, and `centre` is 0.
    """

    factor: str
    centre: float
    low: float
    high: float
    npv_low: float | None  # None if that case has no answer
    npv_high: float | None
    switching_value: float | None  # where the NPV is 0; None if not found in the range searched
    searched_from: float
    searched_to: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class AppraisalResult(Result):
    """The objective is the NPV. Both equilibria have year 0's trips, one with the whole scheme."""

    terms: Terms
    years: Accounts
    sensitivity: tuple[Swing, ...] = ()

    @property
    def npv(self) -> float:
        return self.objective

    @property
    def npv_error(self) -> float:
        """An estimate of how far the gaps of the equilibria could move the NPV."""
        return self.years.today(self.years.error)

    @property
    def bcr(self) -> float | None:
        """Discounted gains less running cost, over discounted capital. None without capital."""
        capital = self.years.today(self.years.capital)
        return 1.0 + self.npv / capital if capital > 0 else None

    @property
    def payback_year(self) -> int | None:
        """The year from which the discounted sum so far stays at or above 0, if it does."""
        behind = np.flatnonzero(self.years.so_far < 0)
        return None if self.npv <= 0 else int(behind.max(initial=0)) + 1
