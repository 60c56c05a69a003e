"""Trips in several matrices or files: which are meant, and the one table that they make."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from netdesign.formats import limits
from netdesign.formats.choosing import names
from netdesign.formats.choosing.choice import Candidate, Choice
from netdesign.formats.files.ids import guard
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table, text_column
from netdesign.formats.meaning.columns import Match
from netdesign.formats.meaning.traffic.demand import trips_of
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError, listing

_SPLITS = {"classes": "class_id", "times": "time_id"}
_PLAIN = {"demand", "trips", "trip", "od", "matrix", "matrices"}  # words that name no group


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _parts(name: str) -> list[str]:
    """The name of a sheet or matrix if there is one, then that of its file without the ending."""
    file, _, inner = name.partition(": ")
    return [inner, names.stem(file)]


def _own_words(name: str) -> list[str]:
    return _words(next(filter(None, _parts(name)), ""))


def full_name(table: Table) -> str:
    file, inner = table.name.partition(": ")[0], table.stated.matrix
    return f"{file}: {inner}" if inner else table.name


def label(name: str, ids: Iterable[str]) -> str:
    """The id after which a table is named, or "". Of `car` and `car pool`, the longer wins."""
    spaced = {f" {' '.join(_words(text))} ": text for text in ids}
    for part in _parts(name):
        found = [
            words for words in spaced if words.strip() and words in f" {' '.join(_words(part))} "
        ]
        if found and all(words in max(found, key=len) for words in found):
            return spaced[max(found, key=len)]
    return ""


def mode_files(modes: Table) -> list[str]:
    """The name of each mode's file of trips, without its folder, in lower case."""
    return [re.split(r"[/\\]", path)[-1].casefold() for path in modes.text("demand_file")]


def named_trips(
    choice: Choice, chosen: Mapping[str, list[Candidate]], reading: Reading
) -> list[Candidate]:
    """The tables that the planner names, or else the modes, classes or times; or none."""
    tables = {kind: best[0].table for kind, best in chosen.items() if best and best[0].is_sound}
    wanted, reason = reading.options.matrix or "", ""
    if wanted:
        parts = [wanted] if _named(choice, wanted) else [part.strip() for part in wanted.split(",")]
    else:
        parts, reason = _implied(choice, tables, is_clear=len(chosen["demand"]) == 1)
        if wanted := ",".join(parts):
            choice.shelf.ask_for(wanted)
    found = {part: _named(choice, part) for part in parts if part}
    if not any(found.values()):
        return []
    times = list(table.text("time_id", is_id=True)) if (table := tables.get("times")) else []
    for part, rivals in found.items():
        if not rivals:
            raise InputError(f"There is no matrix or table of trips named '{part}'.")
        if len({label(rival.name, times) for rival in rivals}) < len(rivals):
            raise InputError(several([rival.name for rival in rivals]))
    taken = list(dict.fromkeys(rival for rivals in found.values() for rival in rivals))
    for candidate in taken:
        candidate.file.reading.settings.pop("matrix", None)
    if len(found) > 1 or not reason:
        reading.settle("matrix", wanted, reason)
        reading.matrices += [wanted] * (len(found) > 1)
    return taken


def several(rivals: list[str]) -> str:
    return (
        f"Several tables hold trips: {listing(rivals)}. Choose one (--matrix NAME), or several to "
        "add up (--matrix NAME,NAME)."
    )


def _named(choice: Choice, wanted: str) -> list[Candidate]:
    def is_wanted(candidate: Candidate) -> bool:
        name = full_name(candidate.table) if candidate.table is not None else candidate.name
        return wanted in (candidate.name, name, name.rpartition(": ")[2])

    def has_stem(candidate: Candidate) -> bool:
        words = _own_words(candidate.name)
        return _words(wanted) in (words, [word for word in words if word not in _PLAIN])

    return choice.best("demand", is_wanted) or choice.best("demand", has_stem)


def _implied(
    choice: Choice, tables: Mapping[str, Table | None], *, is_clear: bool
) -> tuple[list[str], str]:
    """The tables that TAPLite's modes list, or one for every class and time; and the reason."""
    if (modes := tables.get("modes")) and not tables.get("classes"):
        entries = [entry for group in choice.groups("demand") for entry in group]
        present = {entry.base: entry.name for entry in reversed(entries)}
        files = dict.fromkeys(present[file] for file in mode_files(modes) if file in present)
        return list(files), modes.name
    usual = tables.get("demand") if is_clear else None
    splits = [
        list(table.text(column, is_id=True))
        for kind, column in _SPLITS.items()
        if (table := tables.get(kind)) and len(table) > 1 and "share" not in table
        if usual is None or column not in usual
    ]
    if not splits:
        return [], ""
    known = [full_name(c.table) for c in choice.every("demand") if c.table is not None]
    for file in choice.shelf.opened.values():
        known += [f"{file.entry.name}: {matrix}" for matrix in file.reading.matrices if file.error]
    found: dict[tuple[str, ...], list[str]] = {}
    for name in known:
        labels = tuple(label(name, ids) for ids in splits)
        own = _own_words(name)
        if all(labels) and {*own} <= {*_words(" ".join(labels)), *_PLAIN}:  # car_time is a skim
            found.setdefault(labels, []).append(name)
    is_whole = all({key[at] for key in found} == {*ids} for at, ids in enumerate(splits))
    if not is_whole or any(len(rivals) > 1 for rivals in found.values()):
        return [], ""
    return [rivals[0] for rivals in found.values()], "by their names"


def labels_of(trips: Sequence[Table], column: str, groups: Table | None) -> list[str]:
    """The class or time after which each table is named: one for all that need it, or none."""
    if not groups or (len(trips) == 1 and "share" in groups):
        return [""] * len(trips)
    ids = list(groups.text(column, is_id=True))
    labels = ["" if column in table else label(full_name(table), ids) for table in trips]
    lacking = [t for t, own in zip(trips, labels, strict=True) if not own and column not in t]
    if lacking and len(lacking) < len(trips):
        raise InputError(
            f"{full_name(lacking[0])} has no {column} column, and is named after no row of "
            f"{groups.name}: {listing(ids, most=10)}."
        )
    return labels


@dataclass(eq=False)
class _Stack(Table):
    """Tables one below the other. A fault is named by the table and the row that it came from."""

    parts: Sequence[Table] = field(default_factory=list)

    def _find(self, row: int) -> tuple[Table, int]:
        for part in self.parts:
            if row < len(part):
                break
            row -= len(part)
        return part, row

    def place(self, row: int) -> str:
        part, own = self._find(row)
        return part.place(own)

    def error(self, faults: Iterable[tuple[int, str]], *, more: int = 0) -> InputError:
        found = [(*self._find(row), cause) for row, cause in sorted(faults)]
        first = [(row, cause) for part, row, cause in found if part is found[0][0]]
        return found[0][0].error(first, more=more + len(found) - len(first))


def stacked(trips: Sequence[Table], labels: Mapping[str, Sequence[str]], reading: Reading) -> Table:
    """One table of all the trips. `labels` has each table's class_id and time_id, or blanks."""
    if len(trips) == 1 and not any(map(any, labels.values())):
        return trips[0]
    parts, volumes = zip(*(trips_of(table, reading) for table in trips), strict=True)
    name = listing([table.name for table in parts], most=3)
    limits.check_limit(name, size := sum(map(len, parts)), limits.MAX_PAIRS, "pairs")
    columns = {"volume": pa.array(np.concatenate(volumes))}
    for column in ("o_zone_id", "d_zone_id", *_SPLITS.values()):
        given = labels.get(column, [""] * len(parts))
        if any(given) or any(column in part for part in parts):
            columns[column] = _ids(parts, column, given)
    for column in ("base_cost", "elasticity"):
        if any(column in part for part in parts):
            columns[column] = pa.array(np.concatenate([part.numbers(column) for part in parts]))
    first = parts[0].stated
    return _Stack(
        name,
        list(columns),
        list(columns.values()),
        np.arange(size),
        kind="demand",
        columns={column: Match(at) for at, column in enumerate(columns)},
        stated=Stated(toll_weight=first.toll_weight, distance_weight=first.distance_weight),
        parts=[replace(part, name=full_name(part)) for part in parts],
    )


def _ids(parts: Sequence[Table], column: str, given: Sequence[str]) -> pa.Array:
    """One column of all the tables, with each distinct cell stored once."""
    cells: list[object] = []
    codes = []
    for part, own in zip(parts, given, strict=True):
        if column in part and not own:
            encoded = part.cells[part.columns[column].position].dictionary_encode()
            codes.append(encoded.indices.to_numpy() + len(cells))
            cells += encoded.dictionary.to_pylist()
        else:
            codes.append(np.full(len(part), len(cells)))
            cells.append(guard(own))
    return pa.DictionaryArray.from_arrays(
        np.concatenate(codes).astype(np.int32), text_column(cells)
    )
