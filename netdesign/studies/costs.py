"""What a scheme costs, and when its parts open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np

from netdesign.model import InputError
from netdesign.model.arrays import Floats
from netdesign.model.money import annuity


@dataclass(frozen=True)
class Costs:
    """The fields are options of `appraise`."""

    capital: tuple[float, ...] = ()  # spent in year 0, 1, ...
    life: float | None = None  # years, from when the capital is spent
    running_cost: float = 0.0  # a year
    opens: Mapping[str, int] = field(default_factory=dict)  # by link id, its first year in use

    def options(self) -> dict[str, Any]:
        """Those that say something, as plain JSON values."""
        plain = vars(self) | {"capital": list(self.capital), "opens": dict(self.opens)}
        return {name: value for name, value in plain.items() if value}

    def plus(self, more: "Costs") -> "Costs":
        """Both schemes together. Their life is the mean, weighed by capital."""
        known = [(c.life, sum(c.capital)) for c in (self, more) if c.life and sum(c.capital)]
        lives, weights = zip(*known, strict=True) if known else ((), ())
        return Costs(
            tuple(map(sum, zip_longest(self.capital, more.capital, fillvalue=0.0))),
            round(float(np.average(lives, weights=weights)), 6) if known else None,
            self.running_cost + more.running_cost,
            {**self.opens, **more.opens},
        )

    def beyond(self, baseline: "Costs") -> "Costs":
        """What this costs on top of a baseline that has costs of its own."""
        capital = [a - b for a, b in zip_longest(self.capital, baseline.capital, fillvalue=0.0)]
        running = self.running_cost - baseline.running_cost
        if min([*capital, running]) < 0:
            raise InputError(
                "The baseline costs more than the scheme. Swap them, or compare each with Base."
            )
        return Costs(tuple(capital), self.life, running, self.opens)

    def capital_by_year(self, years: int) -> Floats:
        """With a life, it is spent again when that ends, and the unused part is credited last."""
        spent = np.zeros(years + 1)
        for year, amount in enumerate(self.capital[: years + 1]):
            if self.life is None:
                spent[year] += amount
                continue
            times = np.arange(year, max(years, year + 0.5), self.life)
            np.add.at(spent, times.astype(int), amount)
            spent[-1] -= amount * (times[-1] + self.life - years) / self.life
        return spent

    def a_year(self, discount: float, years: int) -> float:
        """The equal yearly sum that pays for it all, over its life or else over `years`."""
        today = sum(amount / (1 + discount) ** year for year, amount in enumerate(self.capital))
        return float(today / annuity(discount, self.life or years) + self.running_cost)


FREE = Costs()
