"""What a planner can tell the reader, and what the reader tells back."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from netdesign.formats.meaning.columns import FIELDS, KINDS, base_field
from netdesign.model.checks import check_number
from netdesign.model.errors import InputError
from netdesign.model.network import Network
from netdesign.model.response import RESPONSES
from netdesign.model.road_types import RoadTypes, road_types
from netdesign.model.units import METRES, SECONDS

Value = TypeVar("Value")

LENGTHS = METRES | {"yd": 0.9144}  # yards become metres on reading
METRES_PER_SECOND = {
    "km/h": 1 / 3.6,
    "mph": 0.44704,
    "m/s": 1.0,
    "ft/s": 0.3048,
    "ft/min": 0.3048 / 60,
    "km/min": 1000 / 60,
}
CHOICES: dict[str, tuple[str, ...]] = {
    "time_unit": tuple(SECONDS),
    "length_unit": tuple(LENGTHS),
    "speed_unit": tuple(METRES_PER_SECOND),
    "zones": ("column", "nodes"),
    "decimal": ("point", "comma"),
    "response": RESPONSES,
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Corrections to what the files say. None leaves the matter to the files."""

    through_zones: bool | None = None
    toll_weight: float | None = None
    distance_weight: float | None = None
    demand_scale: float = 1.0
    time_unit: str | None = None
    length_unit: str | None = None
    speed_unit: str | None = None
    capacity_per_lane: bool | None = None
    two_way: bool | None = None  # whether each row of the link table is a road in both directions
    crs: str | None = None  # such as "EPSG:3735", or "local" for a drawing
    zones: str | None = None  # "column": by the zone_id column; "nodes": the node of the same id
    matrix: str | None = None  # which of several matrices or demand tables holds the trips
    lookup: str | None = None  # which lookup of an OMX file has the zone ids, or "ROWS,COLUMNS"
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name -> header; "" for none
    tables: Mapping[str, str] = field(default_factory=dict)  # file or sheet -> one of KINDS
    drop_unrouted: bool = False  # leave out pairs with no route, with a note
    car_uses: str | None = None  # the words or letters of allowed_uses that mean cars: "auto,sov"
    period_hours: float | None = None  # the trips are those of so many hours; capacity is hourly
    road_types: RoadTypes = field(default_factory=dict)  # in any form that RoadType.of takes
    elasticity: float | None = None  # of all trips to their cost; 0 fixes them
    response: str | None = None  # the form of the demand curves

    def __post_init__(self) -> None:
        check_number("The toll weight", self.toll_weight or 0.0)
        check_number("The distance weight", self.distance_weight or 0.0)
        check_number("The demand scale", self.demand_scale)
        if self.period_hours is not None:
            check_number("The period's length", self.period_hours, positive=True)
        object.__setattr__(self, "road_types", road_types(self.road_types))
        if not -math.inf < (self.elasticity or 0.0) <= 0:
            raise InputError(
                f"The elasticity must be a finite number, zero or below; it is {self.elasticity:g}."
            )
        for name, allowed in CHOICES.items():
            if getattr(self, name) is not None:
                _check_choice(name.replace("_", " "), getattr(self, name), allowed)
        for kind in self.tables.values():
            _check_choice("kind of table", kind, KINDS)
        known = tuple(dict.fromkeys(name for names in FIELDS.values() for name in names))
        for name in self.columns:
            _check_choice("column name", base_field(name), known)


def _check_choice(subject: str, value: str, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise InputError(f"'{value}' is no {subject} here. Choose from {', '.join(allowed)}.")


class Setting(NamedTuple):
    """The value that the reader took for one option, and why."""

    value: Any
    reason: str


class TableReport(NamedTuple):
    """What one file, sheet or layer was taken for."""

    name: str
    kind: str  # one of KINDS, or "" if it could not be told
    rows: int
    header: tuple[str, ...]
    columns: Mapping[str, str]  # our name -> header
    preview: tuple[tuple[str, ...], ...]
    fixed: bool  # the format says what the columns are, so there is nothing to choose
    holds: str = ""  # what it seems to hold, also if it was passed over


@dataclass
class Reading:
    """What the reader understood, as far as it got.

    After a NoRouteError, `network` is set as well as `error`, so that the gap can be shown.
    """

    options: ReadOptions = field(default_factory=ReadOptions)
    network: Network | None = None
    error: InputError | None = None
    tables: list[TableReport] = field(default_factory=list)
    settings: dict[str, Setting] = field(default_factory=dict)  # by the name of the option
    matrices: list[str] = field(default_factory=list)  # the possible values of `matrix`
    road_types: list[str] = field(default_factory=list)  # those of the links, commonest first
    blanks: dict[str, bool] = field(default_factory=dict)  # a RoadType's field -> is it needed?
    lookups: list[str] = field(default_factory=list)  # and those of `lookup`
    notes: list[str] = field(default_factory=list)
    set_aside: dict[str, InputError] = field(default_factory=dict)  # see `optional`

    @contextmanager
    def optional(self, part: str) -> Iterator[None]:
        """For a part that no solver needs. Its fault is a note, until a command needs the part."""
        try:
            yield
        except InputError as error:
            self.set_aside[part] = error
            self.note(f"The {part} were not used. {error}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def adopt(self, other: "Reading") -> None:
        """Take over what was understood about one file."""
        self.settings |= other.settings
        self.matrices += [name for name in other.matrices if name not in self.matrices]
        self.lookups += [name for name in other.lookups if name not in self.lookups]
        for text in other.notes:
            self.note(text)

    def settle(self, option: str, value: Value, reason: str) -> Value:
        """The planner's value for an option if there is one, else this one. Either is recorded."""
        if (chosen := getattr(self.options, option)) is not None:
            value, reason = chosen, "your choice"
        self.settings[option] = Setting(value, reason)
        return value

    def result(self) -> Network:
        """The network, or the error that stopped the reading."""
        if self.error is not None or self.network is None:
            raise self.error or InputError("No network was read.")
        return self.network


class ColumnError(InputError):
    """A needed column was not recognised. The `columns` and `tables` options can point to it."""


def counted(count: int, noun: str) -> str:
    """`1 link`, `1,200 links`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
