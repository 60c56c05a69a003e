"""A link table seen one direction at a time: a two-way row counts as two links."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import key
from netdesign.formats.options import ColumnError, Reading, counted
from netdesign.model.arrays import Bools, Floats, Ints, Objects
from netdesign.model.errors import InputError

_BOTH, _FORWARD, _BACKWARD, _NEITHER = 0.0, 1.0, -1.0, 2.0
_DIRECTIONS = {
    **dict.fromkeys(["0", "both", "b", "twoway", "bidirectional"], _BOTH),
    **dict.fromkeys(["1", "ab", "f", "ft", "forward", "oneway"], _FORWARD),
    **dict.fromkeys(["-1", "ba", "t", "tf", "backward", "reverse"], _BACKWARD),
    "": np.nan,
}
_ONE_WAY = _DIRECTIONS | {
    **dict.fromkeys(["no", "n", "false", "reversible", "alternating"], _BOTH),
    **dict.fromkeys(["yes", "y", "true"], _FORWARD),
    **dict.fromkeys(["nan", "none", "na"], np.nan),
}
_COLUMNS = ("directed", "direction", "one_way", "two_way")  # the first that is there governs


@dataclass(frozen=True, eq=False)
class LinkRows:
    """For each link, its row in the table and whether it runs against that row."""

    table: Table
    row: Ints
    backward: Bools

    def __len__(self) -> int:
        return len(self.row)

    def __contains__(self, name: str) -> bool:
        return any(name + side in self.table for side in ("", "_ab", "_ba"))

    @property
    def is_twin(self) -> Bools:
        """The second link of a two-way row."""
        return np.diff(self.row, prepend=-1) == 0

    def _sided(self, read: Callable[[str], Any], name: str, is_blank: Callable[[Any], Any]) -> Any:
        values = read(name)[self.row]
        for side, applies in (("_ab", ~self.backward), ("_ba", self.backward)):
            if name + side in self.table:
                own = read(name + side)[self.row]
                values = np.where(applies & ~is_blank(own), own, values)
        return values

    def numbers(self, name: str, default: float | Floats = np.nan) -> Floats:
        return given_or(self._sided(self.table.numbers, name, np.isnan), default)

    def flags(self, name: str, default: bool = False) -> Bools:
        return given_or(self._sided(self.table.flags, name, np.isnan), default) == 1

    def text(self, name: str, *, is_id: bool = False) -> Objects:
        def read(column: str) -> Objects:
            return self.table.text(column, is_id=is_id)

        return self._sided(read, name, lambda texts: texts == "")


def given_or(values: Floats, default: float | Floats) -> Floats:
    """The values, with a default where they are blank."""
    return np.where(np.isnan(values), default, values)


def split_directions(
    table: Table,
    ends: tuple[Ints, Ints],
    is_open: tuple[Bools, Bools],
    reading: Reading,
    *,
    exact: bool,
) -> LinkRows:
    """The links that the rows stand for, the two of a two-way row side by side.

    `is_open` says whether cars may go along each row, and against it. `exact` tables are our own,
    in which nothing is a guess.
    """
    chosen, guesses = reading.options.two_way, Reading(reading.options)
    direction, reason = _directions(table, ends, guesses)
    if chosen is None and not exact:
        reading.adopt(guesses)
    direction = given_or(direction, _FORWARD)
    is_shared = table.flags("shared") == 1  # one link that is driven both ways
    both = (direction == _BOTH) & ~is_shared
    reading.settle("two_way", None if 0 < both.mean() < 1 else bool(both.any()), reason)
    if chosen is not None:
        direction = np.where(chosen, _BOTH, np.where(both, _FORWARD, direction))
    direction[is_shared] = _FORWARD
    along = np.isin(direction, (_BOTH, _FORWARD)) & is_open[0]
    against = np.isin(direction, (_BOTH, _BACKWARD)) & is_open[1]
    row, side = np.nonzero(np.column_stack([along, against]))
    if not len(row):
        raise InputError(f"{table.name} holds no link that is open to cars.")
    if len(shut := np.flatnonzero(~along & ~against)):
        rows = counted(len(shut), "row")
        reading.note(f"{table.place(shut[0])}: {rows} with no direction open to cars left out.")
    return LinkRows(table, row, side == 1)


def _directions(table: Table, ends: tuple[Ints, Ints], reading: Reading) -> tuple[Floats, str]:
    """Each row's direction, and what says so."""
    if (
        two_way := table.stated.two_way
    ) is not None and not reading.options.columns.keys() & _COLUMNS:
        return np.full(len(table), _BOTH if two_way else _FORWARD), f"as in {table.stated.by}"
    names = [n for n in _COLUMNS if n in table and not (n == "direction" and _is_compass(table))]
    if not names:
        return _implied(table, ends, reading)
    name, title = names[0], table.title(names[0])
    for other in map(table.title, names[1:]):
        reading.note(f"{table.name}: directions are from {title}; {other} was not used.")
    if name == "direction":
        direction = table.words(name, _DIRECTIONS, "0 (both ways), 1 (forward) or -1 (backward)")
    elif name == "one_way":
        direction = _one_way(table)
    else:
        direction = table.flags(name) if name == "directed" else 1.0 - table.flags(name)
    if (blank := np.isnan(direction)).any():
        direction[blank] = _BOTH if name == "one_way" else _FORWARD
        taken = "a two-way road" if name == "one_way" else "one direction"
        rows = counted(int(blank.sum()), "row")
        reading.note(f"{table.name}: {title} is blank on {rows}, each read as {taken}.")
    if name != "direction":
        direction = _not_twice(table, name, direction, ends, reading)
    return direction, f"the column {title}"


def _one_way(table: Table) -> Floats:
    """OpenStreetMap's yes and no; B, F and T for both, forward and backward; FT, TF and N."""
    codes, title = {label.casefold() for label in table.coded("one_way")[0]}, table.title("one_way")
    if codes & {"t", "f"} and "b" not in codes and "fclass" not in map(key, table.header):
        raise ColumnError(
            f"{table.name}: T and F in {title} could be true and false, or backward and forward. "
            f"Take it as directed for the first (--columns directed={title}), or as direction for "
            f"the second (--columns direction={title})."
        )
    meanings = _ONE_WAY | ({"n": _NEITHER} if codes & {"ft", "tf", "b"} else {})
    return table.words("one_way", meanings, "yes or no, or B, F or T")


def _implied(table: Table, ends: tuple[Ints, Ints], reading: Reading) -> tuple[Floats, str]:
    """Directions where no column is for them. GMNS's dir_flag of -1 only turns the shape."""
    for name in ("capacity_ba", "reverse_capacity", "free_flow_time_ba", "free_speed_ba"):
        if name in table:
            forward = (
                name.replace("_ba", "_ab") if name.replace("_ba", "_ab") in table else name[:-3]
            )
            has_forward = table.numbers(forward) > 0 if forward in table else True
            two_way = np.where(has_forward, _BOTH, _BACKWARD)
            direction = np.where(table.numbers(name) > 0, two_way, _FORWARD)
            return direction, f"the column {table.title(name)}"
    is_zero = table.text("dir_flag", is_id=True) == "0"
    if is_zero.any():
        taken = "one direction" if is_zero.all() else "a two-way road"
        reading.note(
            f"{table.name} has no column directed, and dir_flag is 0 on "
            f"{counted(int(is_zero.sum()), 'row')}, each read as {taken}. That can be changed "
            "(--two-way, --no-two-way)."
        )
        if not is_zero.all():
            direction = _not_twice(table, "dir_flag", 1.0 - is_zero, ends, reading)
            return direction, f"the column {table.title('dir_flag')}"
    elif "dir_flag" not in table and _has_reverse(ends, np.ones(len(table), bool)).mean() < 0.5:
        reading.note(
            f"No column of {table.name} gives a direction, so each row was read as one way. "
            "They can be read as two-way roads (--two-way)."
        )
    return np.ones(len(table)), "no column gives a direction"


def _has_reverse(ends: tuple[Ints, Ints], among: Bools, size: Floats | None = None) -> Bools:
    """For each row, whether one of these rows runs the other way; with the same size, if given."""
    (tail, head), count = ends, max(int(end.max()) for end in ends) + 1
    alike = 0 if size is None else 1j * np.nan_to_num(size, nan=-1.0).round(6)
    along, against = tail.astype(np.int64) * count + head, head.astype(np.int64) * count + tail
    return np.isin(against + alike, (along + alike)[among]) & (tail != head)


def _not_twice(
    table: Table, name: str, direction: Floats, ends: tuple[Ints, Ints], reading: Reading
) -> Floats:
    """Many tables call a road two-way, and still have a row for each of its directions."""
    both = (direction == _BOTH) & (ends[0] != ends[1])
    if not both.any() or any(column.endswith("_ba") for column in table.columns):
        return direction
    size = table.numbers("length" if "length" in table else "free_flow_time")
    is_half = both & _has_reverse(ends, both, size)
    if name != "directed":  # which speaks of the row, and not of the road
        has_reverse = both & _has_reverse(ends, np.ones(len(table), dtype=bool))
        is_half = has_reverse if has_reverse.sum() > both.sum() / 2 else is_half
    elif is_half.sum() <= both.sum() / 2:
        return direction
    elif (direction == _BOTH).all():
        reading.note(
            f"{table.name}: {table.title(name)} calls every row two-way, but {is_half.sum():,} of "
            f"{len(table):,} have a row for the other direction. So each row was read as one "
            "direction. That can be changed (--two-way)."
        )
        return np.ones(len(table))
    if is_half.any():
        reading.note(
            f"{table.name}: {counted(int(is_half.sum()), 'row')} of two-way roads read as one "
            "direction each, as the other direction has a row of its own."
        )
        if name != "directed" and (is_half == both).all():
            direction = np.where(direction == _BOTH, _FORWARD, direction)  # loops too
    return np.where(is_half, _FORWARD, direction)


def _is_compass(table: Table) -> bool:
    """Whether a direction column holds headings, such as NB or West."""
    heading = re.compile(r"([nsew]|[ns][ew]|north|south|east|west)(b|bound)?|", re.IGNORECASE)
    return all(map(heading.fullmatch, table.coded("direction")[0]))
