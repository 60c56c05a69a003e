"""The link table: one read-only array a column."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from netdesign.model import curves
from netdesign.model.arrays import Bools, Floats, Ints, Objects, frozen, renumbering
from netdesign.model.errors import InputError, listing

# Each column's type, and the value that stands for "not given".
_COLUMNS: dict[str, tuple[DTypeLike, Any]] = {
    "ids": (object, None),
    "tail": (np.int32, None),
    "head": (np.int32, None),
    "capacity": (np.float64, 1.0),
    "free_flow_time": (np.float64, 0.0),
    "delay": (np.int8, curves.POWER),
    "delay_scale": (np.float64, 0.0),
    "delay_power": (np.float64, 1.0),
    "coefficients": (np.float64, None),
    "length": (np.float64, np.nan),
    "lanes": (np.float64, np.nan),
    "name": (object, ""),
    "link_type": (object, ""),
    "geometry": (object, None),
    "twin_of": (np.int32, -1),
    "shared": (np.bool_, False),
    "closed": (np.bool_, False),
    "toll": (np.float64, 0.0),
    "time_toll": (np.float64, None),
    "banned_classes": (object, ""),
    "tollable": (np.bool_, True),
    "max_toll": (np.float64, np.inf),
    "unit_cost": (np.float64, np.nan),
    "max_added_capacity": (np.float64, np.inf),
    "potential": (np.bool_, False),
    "build_cost": (np.float64, np.nan),
    "project": (object, ""),
    "project_capacity": (np.float64, 0.0),
    "project_after": (object, ""),
}
_PADDING = {"coefficients": 0.0, "time_toll": np.nan}  # the columns that hold a row for each link


class Curve(NamedTuple):
    """Delay functions at a ratio u = flow / capacity: S(u), S'(u), S''(u) and the integral of S."""

    time: Floats
    slope: Floats
    bend: Floats
    area: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Links:
    """Links in input order. Make them with `Links.build`, and edit them with `replace`."""

    ids: Objects
    tail: Ints  # positions in the network's nodes
    head: Ints
    capacity: Floats  # over all lanes; 0 shuts a link unless its time is constant
    free_flow_time: Floats
    delay: Ints  # a Delay code; curves.py says what the next three columns mean for each
    delay_scale: Floats
    delay_power: Floats
    coefficients: Floats  # a row a link: a polynomial's coefficients of u, u^2, ...
    length: Floats  # NaN where unknown
    lanes: Floats  # NaN where unknown
    name: Objects
    link_type: Objects
    geometry: Objects  # None, or an array of (x, y) points from tail to head
    twin_of: Ints  # on the reverse half of an undirected row, the forward half; otherwise -1
    shared: Bools  # driven both ways, with one capacity and one flow for the two directions
    closed: Bools
    toll: Floats  # in money; the network's toll weight turns it into time
    time_toll: Floats  # a row a link: no column, or a toll for each time of day; NaN leaves `toll`
    banned_classes: Objects  # the ids of the classes that may not use the link, separated by "|"
    tollable: Bools
    max_toll: Floats
    unit_cost: Floats  # price of one unit of added capacity; NaN where the link is no candidate
    max_added_capacity: Floats
    potential: Bools  # the link does not exist until it is built
    build_cost: Floats  # NaN where not given
    project: Objects  # links with one project name are built together
    project_capacity: Floats  # capacity that the project adds to this existing link
    project_after: Objects  # projects that must come first, separated by "|"

    @classmethod
    def build(cls, *, tail: ArrayLike, head: ArrayLike, **columns: Any) -> Self:
        """Links from columns or scalars. Ids default to the row numbers, from 1."""
        size = np.size(tail)
        values = {name: default for name, (_, default) in _COLUMNS.items()}
        values.update(columns, tail=tail, head=head)
        if values["ids"] is None:
            values["ids"] = [str(row + 1) for row in range(size)]
        values.update({name: np.zeros((size, 0)) for name in _PADDING if values[name] is None})
        return cls(**{name: _column(name, value, size) for name, value in values.items()})

    def replace(self, **columns: Any) -> Self:
        """A copy with some columns changed. The others are shared, so this is cheap."""
        values = {name: self.__dict__[name] for name in _COLUMNS}
        values.update({name: _column(name, value, len(self)) for name, value in columns.items()})
        copy = object.__new__(type(self))
        copy.__dict__.update(values)
        if columns.keys() <= {"toll", "time_toll"}:  # searches make thousands: keep the caches
            copy.__dict__.update(self.__dict__ | values)
        elif "banned" in self.__dict__ and "banned_classes" not in columns:
            copy.__dict__["banned"] = self.banned
        return copy

    def take(self, positions: ArrayLike) -> Self:
        """The links at these positions, in that order."""
        rows = np.arange(len(self))[np.asarray(positions)]
        values = {field.name: getattr(self, field.name)[rows] for field in fields(self)}
        moved = renumbering(rows, len(self) + 1)
        values["twin_of"] = moved[values["twin_of"]]
        return self.build(**values)

    def extend(self, more: "Links") -> Self:
        """These links followed by more."""
        parts = [{name: getattr(part, name) for name in _COLUMNS} for part in (self, more)]
        parts[1]["twin_of"] = np.where(more.twin_of < 0, -1, more.twin_of + len(self))
        for name, blank in _PADDING.items():
            width = max(part[name].shape[1] for part in parts)
            for part in parts:
                missing = (0, 0), (0, width - part[name].shape[1])
                part[name] = np.pad(part[name], missing, constant_values=blank)
        return self.build(**{name: np.concatenate([p[name] for p in parts]) for name in _COLUMNS})

    def __len__(self) -> int:
        return len(self.tail)

    def __repr__(self) -> str:
        return f"Links({len(self):,})"

    def positions(self, ids: Sequence[str | int]) -> Ints:
        """Where these link ids stand. An unknown id is an error that names it."""
        wanted = [str(link_id).strip() for link_id in ids]
        if unknown := [link_id for link_id in wanted if link_id not in self._position]:
            raise InputError(
                f"The network has no link with id {listing(unknown)}. "
                f"Its link ids are {listing(list(self.ids), most=3)}."
            )
        return np.array([self._position[link_id] for link_id in wanted], dtype=np.int64)

    @cached_property
    def _position(self) -> dict[str, int]:
        return {link_id: position for position, link_id in enumerate(self.ids)}

    @cached_property
    def banned(self) -> dict[str, list[int]]:
        """For each class id that has a ban, the positions of its links."""
        banned: dict[str, list[int]] = {}
        for link in np.flatnonzero(self.banned_classes):
            for class_id in self.banned_classes[link].split("|"):
                banned.setdefault(class_id, []).append(int(link))
        return banned

    @cached_property
    def constant(self) -> Bools:
        """Links whose time does not depend on flow."""
        flat = (self.delay_scale == 0) | ((self.delay == curves.POWER) & (self.delay_power == 0))
        if self.coefficients.size:
            flat = np.where(self.delay == curves.POLYNOMIAL, ~self.coefficients.any(axis=1), flat)
        return frozen(flat, np.bool_)

    @cached_property
    def has_pole(self) -> Bools:
        """Links whose time grows without limit as flow nears capacity."""
        queueing = (self.delay == curves.MM1) | (self.delay == curves.DAVIDSON)
        return frozen(queueing & ~self.constant, np.bool_)

    @cached_property
    def open(self) -> Bools:
        """Links that can carry traffic now."""
        usable = (self.capacity > 0) | self.constant
        return frozen(usable & ~(self.closed | self.potential), np.bool_)

    def curve(self, ratio: ArrayLike) -> Curve:
        """Every link's delay function at a ratio of flow to capacity."""
        ratios = np.empty(len(self))
        ratios[:] = ratio
        shape = (self.delay, self.free_flow_time, self.delay_scale, self.delay_power)
        return Curve(*curves.evaluate(*shape, self.coefficients, ratios))

    def ratio(self, flow: ArrayLike) -> Floats:
        """Flow over capacity. Where there is no capacity, the flow itself."""
        return np.asarray(flow, dtype=np.float64) / self._divisor

    def time(self, flow: ArrayLike) -> Floats:
        """Travel time at these flows."""
        return self.curve(self.ratio(flow)).time

    def slope(self, flow: ArrayLike) -> Floats:
        """The derivative of time by flow. Infinite at zero flow for a power below 1."""
        return self.curve(self.ratio(flow)).slope / self._divisor

    def external_cost(self, flow: ArrayLike) -> Floats:
        """Flow times slope: the delay that one more driver causes to all the others."""
        ratio = self.ratio(flow)
        return ratio * np.where(ratio > 0, self.curve(ratio).slope, 0.0)

    def integral(self, flow: ArrayLike) -> Floats:
        """The integral of time from no flow to these flows: each link's Beckmann term."""
        return self.curve(self.ratio(flow)).area * self._divisor

    @cached_property
    def _divisor(self) -> Floats:
        return np.where(self.capacity > 0, self.capacity, 1.0)


def _column(name: str, value: Any, size: int) -> Any:
    if name not in _COLUMNS:
        raise TypeError(f"Links have no column {name!r}.")
    if name == "geometry" and isinstance(value, list | tuple):
        value = np.fromiter(value, dtype=object, count=len(value))
    column = frozen(value, _COLUMNS[name][0], size)
    if len(column) != size:
        raise InputError(f"The column {name} has {len(column):,} values for {size:,} links.")
    return column
