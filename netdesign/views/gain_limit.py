"""What a plan gains over doing nothing, and the most that any plan could gain, in one unit."""

from dataclasses import dataclass, replace
from typing import Self

import plotly.graph_objects as go

from netdesign.equilibrium import Result
from netdesign.model import Network
from netdesign.views import words
from netdesign.views.charts import as_money, line_chart
from netdesign.views.story import Figure

PROVED = 1e-7  # a smaller gap is within the error of the equilibria
NO_BOUND = "This is the best plan found; no bound is proved."
OPTIMAL = "No plan is better."


def time_scale(network: Network) -> tuple[str, float]:
    """The unit of a gain in time, and what one unit of the objective is in it."""
    per_hour = network.units.per_hour
    return ("veh-h", 1.0 / per_hour) if per_hour else (network.units.total_time_label, 1.0)


@dataclass(frozen=True)
class GainLimit:
    """A result's objective and bound, turned into gains."""

    result: Result
    nothing: float  # the objective of doing nothing
    unit: str
    rate: float  # one unit of the objective, in `unit`
    name: str = "Gain"
    meaning: str = ""
    span: str = ""  # such as " over 250 days"

    def scaled(self) -> Self:
        """In millions, if it is money and the gain is that large."""
        if words.is_time(self.unit):
            return self
        unit, size = words.in_millions(self.unit, self.of(self.result.objective))
        return replace(self, unit=unit, rate=self.rate / size)

    def of(self, objective: float) -> float:
        gain = self.nothing - objective
        return self.rate * gain if abs(gain) > 1e-8 * abs(self.nothing) else 0.0

    @property
    def gain(self) -> str:
        return words.amount(self.of(self.result.objective), self.unit)

    @property
    def most(self) -> str | None:
        """Rounded up, so that it stays true. None without a bound."""
        if self.result.lower_bound is None:
            return None
        if self.proved:
            return self.gain
        return words.limit(self.of(self.result.lower_bound), self.unit)

    @property
    def proved(self) -> bool:
        return (gap := self.result.optimality_gap) is not None and gap < PROVED

    @property
    def proof(self) -> str:
        if self.most is None:
            return NO_BOUND
        if self.proved:
            return OPTIMAL
        return f"No plan can gain more than {self.most} {self.unit}."

    @property
    def sentence(self) -> str:
        """The gain and what is proved about it."""
        start = f"The {self.name.lower()}{self.span} is {self.gain} {self.unit}"
        if self.most is None:
            return f"{start} (best found)."
        return (
            f"{start}; no plan {'is better' if self.proved else f'can gain more than {self.most}'}."
        )

    def figures(self) -> list[Figure]:
        most = "Optimal" if self.proved else self.most or "None proved"
        label = words.label("Upper bound", self.unit) if most == self.most else "Upper bound"
        return [
            Figure(words.label(self.name, self.unit), self.gain, self.meaning),
            Figure(label, most, self.proof),
        ]

    def chart(self) -> go.Figure:
        """The gain and its limit, as the search went on."""
        series = {}
        for name, field in (("Best found", "objective"), ("Upper bound", "lower_bound")):
            steps = [step for step in self.result.history if getattr(step, field) is not None]
            if steps:
                gains = [self.of(getattr(step, field)) for step in steps]
                series[name] = [step.seconds for step in steps], gains
        chart = line_chart(series, "Run time (s)", f"{self.name} ({self.unit})", steps=True)
        return as_money(chart, self.unit)
