"""A link table seen one direction at a time: a two-way row counts as two links."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats, Ints, Objects

_BOTH, _FORWARD, _BACKWARD = 0.0, 1.0, -1.0
_DIRECTIONS = {
    **dict.fromkeys(["0", "both", "b", "twoway"], _BOTH),
    **dict.fromkeys(["1", "ab", "ft", "forward", "oneway"], _FORWARD),
    **dict.fromkeys(["-1", "ba", "tf", "backward"], _BACKWARD),
    "": np.nan,
}
_ONE_WAY = _DIRECTIONS | {
    **dict.fromkeys(["no", "n", "false"], _BOTH),
    **dict.fromkeys(["yes", "y", "true"], _FORWARD),
}
_CARS = {"auto", "car", "all", "sov", "hov", "hov2", "hov3", "drive", "vehicle", "motor", "c"}
_NOT_CARS = {"walk", "bike", "ped", "pedestrian", "bicycle", "cycle", "foot", "bus", "rail"}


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


def for_cars(table: Table, reading: Reading) -> Table:
    """The table without the links on which cars are not allowed."""
    labels, codes = table.coded("allowed_uses")
    by_letter = table.title("allowed_uses").casefold() == "modes"
    by_letter &= any("c" in label for label in labels) and all(map(_is_letters, labels))
    allowed = np.array([_allows_cars(label, by_letter) for label in labels], dtype=bool)[codes]
    if not allowed.all():
        first = table.rows[~allowed][0]
        reading.note(
            f"{table.name}: {counted(int((~allowed).sum()), 'link')} not open to cars left out "
            f"(by {table.title('allowed_uses')}; the first is {table.row_word} {first})."
        )
    return table.keep(allowed)


def _is_letters(label: str) -> bool:
    """Whether a cell is AequilibraE's string of one letter a mode."""
    return not label or (label.isalpha() and label.casefold() not in (_CARS | _NOT_CARS) - {"c"})


def _allows_cars(label: str, by_letter: bool) -> bool:
    if by_letter:
        return not label or "c" in label
    uses = set(re.findall(r"\w+", label.casefold()))
    return not uses or not uses <= _NOT_CARS


def split_directions(table: Table, tail: Ints, head: Ints, reading: Reading) -> LinkRows:
    """The links that the rows stand for, the two of a two-way row side by side."""
    direction, reason = _directions(table, tail, head, reading)
    direction = given_or(direction, _FORWARD)
    direction[table.flags("shared") == 1] = _FORWARD  # one link that is driven both ways
    both = direction == _BOTH
    reading.settle("two_way", None if 0 < both.mean() < 1 else bool(both.any()), reason)
    if reading.options.two_way is not None:
        direction = np.where(reading.options.two_way, _BOTH, np.where(both, _FORWARD, direction))
        direction[table.flags("shared") == 1] = _FORWARD
    row = np.repeat(np.arange(len(table)), np.where(direction == _BOTH, 2, 1))
    return LinkRows(table, row, (direction[row] == _BACKWARD) | (np.diff(row, prepend=-1) == 0))


def _directions(table: Table, tail: Ints, head: Ints, reading: Reading) -> tuple[Floats, str]:
    """Each row's direction. GMNS's dir_flag is only the order of the shape points: not used."""
    if (two_way := table.stated.two_way) is not None:
        return np.full(len(table), _BOTH if two_way else _FORWARD), f"as in {table.stated.by}"
    if "directed" in table:
        directed = table.flags("directed")
        if blank := int(np.isnan(directed).sum()):
            reading.note(
                f"{table.name}: {table.title('directed')} is blank on {counted(blank, 'row')}, "
                "each read as one direction."
            )
        return directed, f"the column {table.title('directed')}"
    if "direction" in table and not _is_compass(table):
        wanted = "0 (both ways), 1 (forward) or -1 (backward)"
        return table.words(
            "direction", _DIRECTIONS, wanted
        ), f"the column {table.title('direction')}"
    if "one_way" in table or "two_way" in table:
        name = "one_way" if "one_way" in table else "two_way"
        one_way = table.words(name, _ONE_WAY, "yes or no") if name == "one_way" else None
        direction = 1.0 - table.flags(name) if one_way is None else one_way
        size, both = max(tail.max(), head.max()) + 1, direction == _BOTH
        if both.any() and np.isin(head[both] * size + tail[both], tail * size + head).all():
            return np.ones(len(table)), "each two-way road already has a row for each direction"
        return direction, f"the column {table.title(name)}"
    backward = [name for name in ("capacity_ba", "free_flow_time_ba") if name in table]
    if backward:
        has_reverse = table.numbers(backward[0]) > 0
        return np.where(has_reverse, _BOTH, _FORWARD), f"the column {table.title(backward[0])}"
    return np.ones(len(table)), "no column gives a direction"


def _is_compass(table: Table) -> bool:
    """Whether a direction column holds headings, such as NB or West."""
    heading = re.compile(r"([nsew]|[ns][ew]|north|south|east|west)(b|bound)?|", re.IGNORECASE)
    return all(map(heading.fullmatch, table.coded("direction")[0]))
