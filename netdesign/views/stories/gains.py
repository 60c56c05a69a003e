"""Who gains and who loses between two equilibria, and the trips that are deterred or induced."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.gains import comparable, welfare
from netdesign.model.arrays import Floats, Ints
from netdesign.views import words
from netdesign.views.charts import as_money, bar_chart
from netdesign.views.maps.linkmap import Classes, Dots, LinkMap
from netdesign.views.palette import BLUE, FAINT, GREY, ORANGE
from netdesign.views.story import Figure, Story
from netdesign.views.tables import trips_made

if TYPE_CHECKING:
    import plotly.graph_objects as go

_MOST_ORIGINS = 24


def _colours(values: Floats) -> list[str]:
    return [ORANGE if value < 0 else BLUE for value in values]


class Gains:
    """The parts of a story that compare welfare. Both equilibria need the same base trips."""

    def __init__(self, state: Equilibrium, baseline: Equilibrium) -> None:
        self.state, self.baseline, self.network = state, baseline, state.network
        self.welfare = welfare(state, baseline)
        self.before, self.after = trips_made(baseline), trips_made(state)
        self.responds = bool(len(self.network.responsive))
        self.money = words.gain_unit(self.network)
        self.unit = words.gain_a_period(self.network)
        # What is left of two equal solves is no gain to report.
        self._noise = 1e-8 * baseline.total_cost / (self.network.toll_weight or 1.0)

    def _clear(self, amount: float) -> float:
        return amount if abs(amount) > self._noise else 0.0

    @property
    def gain(self) -> float:
        return self._clear(self.welfare.gain)

    @property
    def trip_change(self) -> float:
        """As a share of the baseline's trips."""
        change = words.share(self.after.sum() - self.before.sum(), self.before.sum())
        return change if abs(change) > 1e-7 else 0.0

    def clause(self, *, plural: bool = False) -> str:
        """What follows a subject: `raises welfare by 1,200 EUR per day, with 2.1 % fewer trips`."""
        ending, change = "" if plural else "s", self.trip_change
        text = f"leave{ending} welfare unchanged"
        if self.gain:
            verb = "raise" if self.gain > 0 else "lower"
            text = (
                f"{verb}{ending} welfare by {words.amount(abs(self.gain), self.unit)} {self.unit}"
            )
        if change:
            text += f", with {words.percent(abs(change))} {'more' if change > 0 else 'fewer'} trips"
        return text

    def _figure(self, name: str, value: float, meaning: str) -> Figure:
        return Figure(words.label(name, self.unit), words.amount(value, self.unit), meaning)

    def figures(self) -> list[Figure]:
        """The welfare gain, its two parts if revenue changes, and the trips if they respond."""
        meaning = (
            "The gain to road users plus the change in toll revenue. Investment costs are not "
            "included."
        )
        figures = [self._figure("Welfare gain", self.gain, meaning)]
        if revenue := self._clear(self.welfare.revenue_change):
            users = self._clear(float(self.welfare.user_gain.sum()))
            meaning = (
                "The value of the time, distance and trips gained or lost, minus extra tolls paid."
            )
            figures.append(self._figure("User gain", users, meaning))
            label = "Revenue change" if self.baseline.revenue else "Revenue"
            meaning = "Tolls are a transfer: users pay what the operator receives."
            figures.append(self._figure(label, revenue, meaning))
        if self.responds:
            change = float(self.after.sum() - self.before.sum()) * bool(self.trip_change)
            figures.append(
                Figure(
                    f"{'Fewer' if change < 0 else 'Induced'} trips{words.a_day(self.network)}",
                    words.number(abs(change)),
                    f"The net change from {words.number(self.before.sum())} trips before.",
                    words.percent(self.trip_change, signed=True),
                    neutral=True,
                )
            )
        return figures

    def _by(self, title: str, ids: np.ndarray, group: Ints) -> pd.DataFrame:
        """A row for each group that has trips, indexed by its position."""
        columns = (self.before, self.after, self.welfare.pair_gain)
        before, after, gain = (np.bincount(group, column, len(ids)) for column in columns)
        used = np.flatnonzero(before + after)
        before, after, gain = before[used], after[used], gain[used]
        table = {title: ids[used], "Trips before" if self.responds else "Trips": before}
        if self.responds:
            table["Change in trips"] = after - before
            table["Change in trips (%)"] = 100 * (after / np.where(before, before, np.nan) - 1)
        table[f"User gain ({self.unit})"] = gain
        table[self._per_trip] = gain / np.where(before, before, after)
        return pd.DataFrame(table, index=used)

    @property
    def _per_trip(self) -> str:
        return f"Gain per trip ({self.money})"

    def by_class(self) -> pd.DataFrame:
        ids = self.network.classes.ids if len(self.network.classes) else np.array(["All"], object)
        table = self._by("Class", ids, self.network.demand.user_class)
        if (paid := self.state.class_revenue - self.baseline.class_revenue).any():
            table[f"Extra tolls paid ({words.money_a_period(self.network)})"] = paid[table.index]
        return table

    def by_time(self) -> pd.DataFrame:
        times = self.network.times
        table = self._by("Time of day", times.ids, self.network.demand.time_of_day)
        parts = zip(self.state.by_time, self.baseline.by_time, strict=True)
        gain = np.array([welfare(new, old).gain for new, old in parts])
        table[f"Welfare gain ({self.unit})"] = gain[table.index]
        table[f"Welfare gain ({self.money} per year)"] = (gain * times.days)[table.index]
        return table

    def by_origin(self) -> pd.DataFrame:
        """The worst off first. The last column gives each trip an equal part of the revenue."""
        table = self._by("Origin", self.network.zones.ids, self.network.demand.origin)
        if refund := words.share(self.welfare.revenue_change, self.before.sum()):
            table[f"Gain per trip with equal refund ({self.money})"] = (
                table[self._per_trip] + refund
            )
        return table.sort_values(self._per_trip, kind="stable")

    def class_chart(self) -> "go.Figure":
        """The welfare gain and the parts that add up to it."""
        names = [f"Users: {name}" for name in self.network.classes.ids] or ["Users"]
        values = self.welfare.user_gain
        if self.welfare.revenue_change:
            names, values = [*names, "Toll revenue"], np.append(values, self.welfare.revenue_change)
        colours, title = [*_colours(values), GREY], f"Gain ({self.unit})"
        chart = bar_chart([*names, "Welfare gain"], [*values, self.gain], title, "", colours)
        return as_money(chart, self.unit, "x")

    def origin_chart(self) -> "go.Figure":
        table, title, half = self.by_origin(), "Origin", _MOST_ORIGINS // 2
        if len(table) > _MOST_ORIGINS:
            table = pd.concat([table.head(half), table.tail(half)])
            title = f"Origin (the {half} lowest and {half} highest gains)"
        gain = table[self._per_trip].to_numpy()
        chart = bar_chart(list(table["Origin"]), gain, self._per_trip, title, _colours(gain))
        return as_money(chart, self.money, "x")

    def origin_map(self) -> LinkMap:
        network, table = self.network, self.by_origin()
        gain = table[self._per_trip].to_numpy()
        nodes = network.zones.nodes[network.zones.start[table.index]]
        largest = float(np.abs(gain).max(initial=0.0)) or 1.0
        tips = np.array(
            [
                f"Trips from {zone} {'lose' if value < 0 else 'gain'} "
                f"{words.amount(abs(value), self.money)} {self.money} per trip"
                for zone, value in zip(table["Origin"], gain, strict=True)
            ]
        )
        dots, cent = [], 0.01 * bool(network.units.money)
        for verb, colour, side in (("gains", BLUE, gain >= 0), ("loses", ORANGE, gain < 0)):
            size = np.abs(gain[side])
            label = (
                f"origin {verb} (up to {words.amount(size.max(initial=cent), self.money)} "
                f"{self.money} per trip)"
            )
            dots.append(Dots(label, colour, nodes[side], size / largest, tips[side].tolist()))
        plain = Classes("", ["link"], [FAINT], np.zeros(len(network.links), dtype=int))
        caption = "Tolls count as a loss here. The revenue is not given back."
        return LinkMap(
            network,
            plain,
            dots=dots,
            caption=caption * bool(self.welfare.revenue_change > self._noise),
        )

    @property
    def _several_origins(self) -> bool:
        return len(np.unique(self.network.demand.origin[self.before > 0])) > 1

    def maps(self) -> dict[str, Callable[[], LinkMap]]:
        return {"Gains by origin": self.origin_map} if self._several_origins else {}

    def charts(self) -> dict[str, Callable[[], "go.Figure"]]:
        charts: dict[str, Callable[[], go.Figure]] = {}
        if len(self.network.classes) or self.welfare.revenue_change:
            charts["Who gains"] = self.class_chart
        return charts | ({"Gains by origin": self.origin_chart} if self._several_origins else {})

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {}
        if len(self.network.classes) or self.responds:
            tables["Who gains"] = self.by_class()
        if len(self.network.times) > 1:
            tables["Gains by time"] = self.by_time()
        return tables | ({"Gains by origin": self.by_origin()} if self._several_origins else {})


def with_gains(story: Story, gains: Gains | None = None, *, figures: bool = True) -> Story:
    """The story with the figures of `gains` before its own, and the other parts after.

    By default the gains are from the result's baseline, and the simple model has none.
    """
    if gains is None:
        state, baseline = story.result.equilibrium, story.result.baseline
        if not state.network.extensions or baseline is None or not comparable(state, baseline):
            return story
        gains = Gains(state, baseline)
    return replace(
        story,
        figures=[*gains.figures(), *story.figures] if figures else story.figures,
        maps={**story.maps, **gains.maps()},
        charts={**story.charts, **gains.charts()},
        tables={**story.tables, **gains.tables()},
    )
