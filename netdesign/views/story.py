"""A result as a planner reads it. The result panel, the report and the command line all show it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from netdesign.equilibrium import Result
from netdesign.formats import links_geojson, network_exports, table_csv, workbook
from netdesign.model import InputError, Network
from netdesign.model.run import Status
from netdesign.views import words
from netdesign.views.focus import Focus
from netdesign.views.maps.linkmap import LinkMap
from netdesign.views.skims import skims_omx, skims_refusal

if TYPE_CHECKING:
    import plotly.graph_objects as go

Maps = Mapping[str, Callable[[], LinkMap]]
# The maps that every change to a network has. A page gives them one switch, in this order.
BEFORE, AFTER, CHANGE = "Congestion before", "Congestion after", "Change in flow"

_ENDINGS = {
    Status.TIME_LIMIT: "The run reached its time limit. This is the best result found so far.",
    Status.STOPPED: "The run was stopped. This is the best result found so far.",
}


@dataclass(frozen=True)
class Figure:
    """One headline number. The label carries the unit."""

    label: str
    value: str
    explanation: str = ""
    change: str = ""  # such as "-3.1 %"; less is better
    neutral: bool = False  # True where the change is neither good nor bad


def sum_figure(name: str, value: float, unit: str, explanation: str = "") -> Figure:
    """A sum of money, in millions if it is that large."""
    unit, size = words.in_millions(unit, value)
    return Figure(words.label(name, unit), words.amount(value / size, unit), explanation)


def time_figure(
    name: str, total: float, network: Network, explanation: str = "", change: str = ""
) -> Figure:
    """A total of flow times time, in vehicle-hours where the unit of time is known."""
    per_hour = network.units.per_hour
    unit = ("veh-h" if per_hour else network.units.total_time_label) + words.a_day(network)
    value = words.number(total / per_hour, 4) if per_hour else words.number(total, 5)
    return Figure(words.label(name, unit), value, explanation, change)


@dataclass(frozen=True, eq=False)
class Story:
    """Maps and charts are functions, so that only those on show are made.

    A chart and a table of one name are shown together.
    """

    result: Result
    question: str
    headline: str
    figures: Sequence[Figure]
    maps: Maps  # the main one first
    links: pd.DataFrame  # a row for every link of the result's network
    method: str
    guarantee: str
    charts: Mapping[str, Callable[[], "go.Figure"]] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # short ones, the main first
    texts: Mapping[str, str] = field(default_factory=dict)  # what a chart or a table shows
    sheets: Callable[[], dict[str, pd.DataFrame]] = dict  # for Excel, beside or in place of tables
    assumptions: Mapping[str, str] = field(default_factory=dict)
    first_tab: str = ""  # by default, the first chart
    csv_table: pd.DataFrame | None = None  # where the links are not the point of the result
    focused: Callable[[Focus], Maps] | None = None  # those maps that can show one class or time

    @property
    def notes(self) -> list[str]:
        ending = _ENDINGS.get(self.result.status)
        return [*([ending] if ending else []), *self.result.notes]

    def csv(self) -> bytes:
        return table_csv(self.links if self.csv_table is None else self.csv_table)

    def excel(self) -> bytes:
        summary = [("Result", self.headline), *((f.label, f.value) for f in self.figures)]
        summary += [*self.assumptions.items(), ("Method", self.method)]
        summary += [("Note", note) for note in self.notes]
        first = pd.DataFrame(summary, columns=["item", "value"])
        sheets = self.sheets()
        tables = {name: table for name, table in self.tables.items() if name not in sheets}
        return workbook({"Summary": first, **sheets, **tables, "Links": self.links})

    def geojson(self) -> bytes:
        return links_geojson(self.links, self.result.equilibrium.network)

    def files(self) -> dict[str, bytes]:
        """Every export by file name, with the designed network in a folder of its own."""
        files = {"results.csv": self.csv(), "results.xlsx": self.excel()}
        with suppress(InputError):  # a network without coordinates has no GeoJSON
            files["results.geojson"] = self.geojson()
        state = self.result.equilibrium
        files |= network_exports(state.network, state.trips)
        if refusal := skims_refusal(state.network):
            return {"omx/README.md": f"{refusal}\n".encode()} | files
        return files | {"omx/skims.omx": skims_omx(state)}
