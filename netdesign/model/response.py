"""Demand curves. A pair makes q0 trips at its base cost c0; with r = cost / c0 it makes

    exponential   q0 exp(e (r - 1))
    power         q0 r^e
    linear        q0 max(0, 1 + e (r - 1))

In each form e, which is below 0, is the elasticity at the base cost.
"""

from dataclasses import dataclass

import numpy as np

from netdesign.model.arrays import Floats, Ints

RESPONSES = ("exponential", "power", "linear")

_LEAST_EXPONENT = -400.0  # keeps trips above zero where the curve never gets there
_LEAST_RATIO = 1e-9  # of cost to base cost; the power form has no limit at a cost of zero


@dataclass(frozen=True, eq=False)
class DemandCurves:
    """The curves of some pairs, all of which respond."""

    form: str
    volume: Floats
    base_cost: Floats
    elasticity: Floats

    def take(self, pairs: Ints) -> "DemandCurves":
        columns = (self.volume, self.base_cost, self.elasticity)
        return DemandCurves(self.form, *(column[pairs] for column in columns))

    def trips(self, cost: Floats) -> Floats:
        """The trips made at this cost."""
        change = self.elasticity * self._rise(cost)
        if self.form == "linear":
            return self.volume * np.maximum(0.0, 1.0 + change)
        return self.volume * np.exp(np.maximum(change, _LEAST_EXPONENT))

    def cost(self, trips: Floats) -> Floats:
        """The inverse: what the last of so many trips is worth."""
        share = trips / self.volume
        rise = (share - 1.0 if self.form == "linear" else np.log(share)) / self.elasticity
        if self.form == "power":
            return self.base_cost * np.exp(np.minimum(rise, -_LEAST_EXPONENT))
        return self.base_cost * (1.0 + rise)

    def softness(self, trips: Floats) -> Floats:
        """The trips lost for each unit of further cost, where so many are made."""
        if self.form == "linear":
            return -self.elasticity * self.volume / self.base_cost * (trips > 0)
        cost = self.cost(trips) if self.form == "power" else self.base_cost
        return -self.elasticity * trips / cost

    def surplus(self, cost: Floats) -> Floats:
        """The area under the curve from this cost to the base cost: what travellers gain."""
        rise, e = self._rise(cost), self.elasticity
        if self.form == "linear":
            rise = np.minimum(rise, -1.0 / e)
            area = rise * (1.0 + 0.5 * e * rise)
        else:
            rate = e + 1.0 if self.form == "power" else e
            area = np.divide(np.expm1(rate * rise), rate, out=rise.copy(), where=rate != 0)
        return -self.volume * self.base_cost * area

    def social_cost(self, cost: Floats) -> Floats:
        """What the trips at this cost pay, less their `benefit`. It is concave in the cost."""
        return self.volume * self.base_cost - self.surplus(cost)

    def benefit(self, trips: Floats) -> Floats:
        """What so many trips are worth to those who make them, less what the base trips are."""
        cost = self.cost(trips)
        return trips * cost - self.volume * self.base_cost + self.surplus(cost)

    def _rise(self, cost: Floats) -> Floats:
        ratio = cost / self.base_cost
        return np.log(np.maximum(ratio, _LEAST_RATIO)) if self.form == "power" else ratio - 1.0
