"""Choose the best table of each kind, by name and content, opening as few files as will do.

Files are tried in groups: those that the planner assigned or named, then those found in a folder
or zip, the nearest first. A broken file competes by its name alone, so that a fault in link.csv is
reported and a fault in a log is not.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from netdesign.formats.choosing import names
from netdesign.formats.choosing.kinds import lacking, role
from netdesign.formats.choosing.shelf import Opened, Shelf
from netdesign.formats.files.ids import positions
from netdesign.formats.files.sources import Entry
from netdesign.formats.files.table import Table
from netdesign.formats.readers import manifest
from netdesign.formats.readers.matrix import matrix_as_list
from netdesign.model.errors import InputError

NEEDED = ("links", "demand")
_ORIGINALS = (".tntp", ".csv")  # of one table in several formats, these are read, in this order


class Candidate(NamedTuple):
    """A table; or a file that cannot be read, and is named as if it held one."""

    file: Opened
    table: Table | None

    @property
    def name(self) -> str:
        return self.file.entry.name if self.table is None else self.table.name

    @property
    def is_sound(self) -> bool:
        return self.table is not None and not lacking(self.table)

    def fit(self, kind: str) -> int:
        if self.name == self.file.entry.name:
            return names.fit(self.name, kind)
        by_file = max(names.fit(self.file.entry.name, kind), names.HINTED)
        return min(names.fit(self.name, kind), by_file)


class Choice:
    """The links are chosen first. The other tables are then sought beside them."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self.links: Candidate | None = None
        self._with_manifest = {e.folder for e in shelf.entries if e.base == manifest.NAME}
        self._with_links = {
            entry.folder
            for entry in shelf.entries
            if names.fit(entry.name, "links") < names.UNHINTED and not any(self.doubts(entry))
        }

    def best(self, kind: str, fits: Callable[[Candidate], bool] | None = None) -> list[Candidate]:
        """The best candidates for a kind: none, one, or several that are equally good."""
        unsound: list[Candidate] = []
        for group in self.groups(kind):
            found: list[Candidate] = []
            for entries in self._stages(group, kind):
                found += filter(fits, self._candidates(entries, kind))
                if any(self._counts(candidate, kind) for candidate in found):
                    return self._ranked(found, kind)
            unsound = unsound or found
            if unsound and kind == "links":  # not those of some subfolder instead
                break
        if kind not in NEEDED:
            unsound = [candidate for candidate in unsound if not candidate.file.entry.is_found]
        return self._ranked(unsound, kind)[:1]

    def every(self, kind: str) -> Iterator[Candidate]:
        """All the candidates for a kind. This opens every file that may hold one."""
        return self._candidates((entry for group in self.groups(kind) for entry in group), kind)

    def groups(self, kind: str) -> Iterator[list[Entry]]:
        """The files in which a kind of table is sought, in groups from the most likely down."""
        home = self.links and self.links.file.entry.folder

        def standing(entry: Entry) -> tuple[bool, bool, bool, bool, int]:
            is_other, is_aside = self.doubts(entry)
            is_other &= kind != "counts"
            is_aside &= entry.is_found
            distance = 0 if entry.folder == home else 1 + entry.depth
            return not self._is_said(entry, kind), is_other, entry.is_found, is_aside, distance

        def is_sought(entry: Entry) -> bool:
            is_other, is_aside = self.doubts(entry)
            if kind == "counts":
                if entry.is_found and not names.suggests_counts(entry.name):
                    return False
                is_other = names.is_document(entry.name)
            if (is_other or is_aside) and kind not in NEEDED:
                return False
            if not entry.is_found:
                return True
            if is_other and (kind != "links" or names.is_document(entry.name)):
                return False
            if self.links is None or entry.folder == home:
                return True
            return entry.folder not in self._with_links and (kind in NEEDED or not entry.is_deep)

        sought = [e for e in self.shelf.entries if self._is_said(e, kind) or is_sought(e)]
        return (list(group) for _, group in groupby(sorted(sought, key=standing), standing))

    def doubts(self, entry: Entry) -> tuple[bool, bool]:
        """Whether a file's name says that it is something else, and whether that it is a copy."""
        links = self.links.file.entry.name if self.links else ""
        is_results = names.is_results(entry.name) and not names.is_results(links)
        return is_results or names.is_document(entry.name), names.is_aside(entry.name, links)

    def _is_said(self, entry: Entry, kind: str) -> bool:
        options = self.shelf.options
        said = [name for name, given in options.tables.items() if role(given) == kind]
        if options.matrix and kind == "demand":
            said += [options.matrix, *map(str.strip, options.matrix.split(","))]
        return any(map(entry.holds, said))

    def _stages(self, group: list[Entry], kind: str) -> Iterator[list[Entry]]:
        """A group's files: under the kind's usual name, under any likely name, and the rest."""

        def stage(entry: Entry) -> int:
            if names.fit(entry.name, kind) == names.USUAL and entry.is_found:
                return 0
            is_likely = names.mentions(entry.name, kind) or not names.kind_of_name(entry.name)
            is_likely |= kind == "counts"
            return 1 if is_likely or not entry.is_found or entry in self.shelf.opened else 2

        stages = {entry: stage(entry) for entry in group}
        for number in range(3 if kind in NEEDED or self._is_said(group[0], kind) else 2):
            entries = [entry for entry in group if stages[entry] == number]
            yield sorted(entries, key=lambda entry: (names.fit(entry.name, kind), entry.size))

    def _candidates(self, entries: Iterable[Entry], kind: str) -> Iterator[Candidate]:
        for entry in entries:
            file, is_said = self.shelf.open(entry), self._is_said(entry, kind)
            is_named = names.fit(entry.name, kind) < names.UNHINTED and not file.is_foreign
            if file.error and (is_said or (is_named and (kind in NEEDED or not file.is_empty))):
                yield Candidate(file, None)
            for table in file.tables:
                candidate = Candidate(file, table)
                if role(table.kind) == kind and (is_said or self._belongs(candidate, kind)):
                    yield candidate

    def _belongs(self, candidate: Candidate, kind: str) -> bool:
        """Whether a table is of the chosen network, and not of a copy of it or a map's layer."""
        links, table = self.links, candidate.table
        if links is None or links.table is None or table is None or candidate.file is links.file:
            return True
        if kind != "demand" and any(other.kind == "links" for other in candidate.file.tables):
            return False
        if kind != "nodes" or candidate.fit(kind) < names.UNHINTED:
            return True
        if "from_node_id" not in links.table or not candidate.file.entry.is_found:
            return True
        known = positions(table.coded("node_id")[0], links.table.coded("from_node_id")[0]) >= 0
        return bool(known.sum() >= len(known) / 2)

    def _counts(self, candidate: Candidate, kind: str) -> bool:
        """Whether a candidate ends the search. With columns missing, only its name can."""
        is_usual = candidate.fit(kind) == names.USUAL and candidate.file.entry.suffix == ".csv"
        is_said = candidate.name in self.shelf.options.tables
        return candidate.is_sound or candidate.table is None or is_usual or is_said

    def _ranked(self, found: list[Candidate], kind: str) -> list[Candidate]:
        """The candidates that are best."""
        links = self.links.file.entry if self.links else None

        def merit(candidate: Candidate) -> tuple[int, ...]:
            entry = candidate.file.entry
            return (
                candidate.name not in self.shelf.options.tables,
                not self._counts(candidate, kind),
                candidate.fit(kind),
                not candidate.is_sound,
                names.is_results(candidate.name) or names.is_aside(candidate.name),
                entry.folder not in self._with_manifest,
                kind not in NEEDED and links is not None and entry is not links,
                kind not in NEEDED and links is not None and entry.suffix != links.suffix,
                -len(names.words(entry.name) & names.words(links.name)) if links else 0,
            )

        def is_level(first: Candidate, other: Candidate) -> bool:
            """Links or trips that were named one by one are all meant, whatever their names."""
            entries = first.file.entry, other.file.entry
            by_hand = not entries[0].is_found and entries[0].suffix == entries[1].suffix
            by_hand &= kind in NEEDED and entries[0] is not entries[1] and other.is_sound
            return merit(first) == merit(other) or (by_hand and merit(first)[0] == merit(other)[0])

        found = sorted(found, key=lambda c: (merit(c), self.shelf.entries.index(c.file.entry)))
        if not found or not found[0].is_sound:
            return found[:1]
        first, sound = found[0], [other for other in found if other.is_sound]
        if kind == "settings":  # each may have other entries
            return sound
        copies = [other for other in sound if other is first or _is_copy(first, other, kind)]
        rivals = [other for other in sound if other not in copies and is_level(first, other)]
        return [min(copies, key=lambda copy: (merit(copy)[0], _originality(copy))), *rivals]


def _originality(candidate: Candidate) -> int:
    suffix = candidate.file.entry.suffix
    return _ORIGINALS.index(suffix) if suffix in _ORIGINALS else len(_ORIGINALS)


def _is_copy(first: Candidate, second: Candidate, kind: str) -> bool:
    """Whether two tables are the same, or seem to be one table in two formats."""
    one, other = first.table, second.table
    assert one is not None and other is not None
    if first.file.entry.suffix == second.file.entry.suffix:
        return (one.header, one.cells) == (other.header, other.cells)
    if kind != "demand":
        return len(one) == len(other) or names.stem(one.name) == names.stem(other.name)
    try:
        return bool(np.isclose(_trips(one, first.file), _trips(other, second.file), rtol=1e-6))
    except InputError:
        return False


def _trips(table: Table, file: Opened) -> float:
    pairs = matrix_as_list(table, file.reading) if table.kind == "matrix" else table
    return float(np.nansum(pairs.numbers("volume")))
