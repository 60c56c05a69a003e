"""GMNS's uses and TAPLite's modes: which of them are classes, and where each may drive."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netdesign.formats.files.ids import guard, positions
from netdesign.formats.files.table import Table, text_column
from netdesign.formats.meaning.columns import Match, key
from netdesign.formats.meaning.roads.cars import CARS, SHARED_CARS, by_uses
from netdesign.formats.meaning.sides import SIDES
from netdesign.formats.meaning.traffic.trip_tables import (
    full_name,
    label,
    labels_of,
    mode_files,
    stacked,
)
from netdesign.formats.options import Reading
from netdesign.model.arrays import Bools, Ints
from netdesign.model.errors import listing


def sort_trips(
    trips: Sequence[Table], tables: Mapping[str, Table], reading: Reading
) -> dict[str, Table]:
    """The one table of trips, as "demand"; and as "classes", the uses or modes that have trips."""
    listed = tables.get("classes")
    if not listed and (modes := tables.get("modes")):
        trips, labels, listed = _by_mode(trips, modes, reading)
    elif not listed and (uses := tables.get("uses")):
        labels, listed = _by_use(trips, uses, reading)
    else:
        labels = labels_of(trips, "class_id", listed)
    times = labels_of(trips, "time_id", tables.get("times"))
    if len(trips) > 1 and not any([*labels, *times, *("class_id" in table for table in trips)]):
        reading.note(f"The trips of {listing(list(map(full_name, trips)))} were added up.")
    found = {"demand": stacked(trips, {"class_id": labels, "time_id": times}, reading)}
    return found | ({"classes": listed} if listed else {})


def _by_mode(
    trips: Sequence[Table], modes: Table, reading: Reading
) -> tuple[Sequence[Table], list[str], Table | None]:
    """Each mode has the trips of its file, or of a table that is named after it."""
    ids, found = list(modes.text("class_id", is_id=True)), []
    for table in trips:
        file = re.split(r"[/\\]", table.name)[-1].casefold()
        own = [mode for mode, name in zip(ids, mode_files(modes), strict=True) if name == file]
        found += [(table, mode) for mode in own or [label(full_name(table), ids)]]
    labels = [mode for _, mode in found]
    if not all(labels):
        strays = listing([table.name for table, mode in found if not mode])
        reading.note(f"{modes.name} was not used, as none of its modes has the trips of {strays}.")
        return trips, [""] * len(trips), None
    if absent := [mode for mode in ids if mode not in labels]:
        reading.note(f"{modes.name}: no trips were read for {listing(absent)}.")
    return [table for table, _ in found], labels, modes.keep(np.isin(ids, labels))


def _by_use(
    trips: Sequence[Table], uses: Table, reading: Reading
) -> tuple[list[str], Table | None]:
    """Uses are classes only where the trips name two of them, or more."""
    ids = list(uses.text("class_id", is_id=True))
    labels = ["" if "class_id" in table else label(full_name(table), ids) for table in trips]
    named = {*labels}.union(*(table.coded("class_id")[0] for table in trips if "class_id" in table))
    has_trips = np.isin(np.arange(len(ids)), positions(ids, list(named - {""})))
    if has_trips.sum() < 2:
        reading.note(
            f"{uses.name} lists {listing(ids, most=8)}. The trips are not divided among them, so "
            "all are taken as cars."
        )
        return [""] * len(trips), None
    return labels_of(trips, "class_id", uses), uses.keep(has_trips)


def _uses(cell: str) -> set[str]:
    """The names in a list of uses. One with a space in it also counts word by word."""
    parts = [part.strip() for part in re.split(r"[,;|]", cell.casefold())]
    return {*parts, *" ".join(parts).split()} - {""}


@dataclass(frozen=True)
class Uses:
    """What the names in an allowed_uses column stand for."""

    classes: Sequence[str]
    defined: set[str]  # the uses, modes and groups that some table lists
    groups: Mapping[str, set[str]]

    @classmethod
    def of(cls, classes: Sequence[str], tables: Mapping[str, Table]) -> "Uses":
        groups: dict[str, set[str]] = {}
        if table := tables.get("use_groups"):
            for group, members in zip(table.text("use_group"), table.text("uses"), strict=True):
                groups.setdefault(group.casefold(), set()).update(_uses(members))
        listed = (tables[kind].text("class_id") for kind in ("uses", "modes") if kind in tables)
        return cls(classes, {name.casefold() for ids in listed for name in ids} | {*groups}, groups)

    def expand(self, cell: str) -> set[str]:
        """The names in a cell, with the members of each group, and of the groups in those."""
        found, waiting = set[str](), _uses(cell)
        while waiting:
            found |= waiting
            waiting = set().union(*(self.groups.get(name, ()) for name in waiting)) - found
        return found

    def spelt_out(self, table: Table, column: str) -> Table:
        """The table with the members of each group added to the cells that name it."""
        labels, codes = table.coded(column)
        cells = [", ".join([cell, *sorted(self.expand(cell) - _uses(cell))]) for cell in labels]
        return _with_column(table, column, cells, codes) if cells != labels else table

    def allowed(self, table: Table, column: str, reading: Reading) -> Bools:
        """Whether each class may use each row. A class that no table names goes where cars go."""
        labels, codes = table.coded(column)
        by_letter = key(table.title(column)) == "modes" and {*map(len, self.classes)} == {1}
        cells = [set(cell.casefold()) if by_letter else self.expand(cell) for cell in labels]
        ids, named, cars = [name.casefold() for name in self.classes], set().union(*cells), None
        any_car, rows = {*CARS.split()} - self.defined - {*ids}, []
        for name in ids:
            if name in named or name in self.defined:
                is_car = name not in named or name in f"{CARS} {SHARED_CARS}".split()
                wanted = {name, "all"} | (any_car if is_car else set())
                rows.append(np.array([not own or bool(own & wanted) for own in cells], bool)[codes])
            else:
                if cars is None:
                    cars = by_uses(self.spelt_out(table, column), column, reading)
                rows.append(cars)
        if not len(self.classes):
            rows.append(by_uses(self.spelt_out(table, column), column, reading))
        return np.array(rows)

    def applied(self, table: Table, reading: Reading) -> Table:
        """A link table whose allowed uses leave it every road of some class, and bar the others."""
        for side in ("", *SIDES):
            if (column := f"allowed_uses{side}") not in table:
                continue
            if not len(self.classes):
                table = self.spelt_out(table, column)
                continue
            kinds, codes = np.unique(
                self.allowed(table, column, reading).T, return_inverse=True, axis=0
            )
            ids, codes = np.array(self.classes, dtype=object), codes.ravel()
            table = _with_column(
                table, column, ["all" if k.any() else "none" for k in kinds], codes
            )
            barred = ["|".join(["", *ids[~kind], ""]) for kind in kinds]
            table = _with_column(table, f"barred{side}", barred, codes)
        return table


def _with_column(table: Table, name: str, labels: list[str], codes: Ints) -> Table:
    """A copy in which a column has these cells. A new column is added, under our name."""
    cells, header = list(table.cells), list(table.header)
    at = table.columns[name].position if name in table else len(cells)
    cells[at : at + 1] = [text_column(map(guard, labels)).take(codes)]
    header += [name] * (name not in table)
    return replace(table, cells=cells, header=header, columns=table.columns | {name: Match(at)})
