"""The files that were given. Each is opened when it is first wanted, and keeps its own faults."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from netdesign.formats.choosing.kinds import classify
from netdesign.formats.files.sources import (
    SHAPEFILE_PARTS,
    Allowance,
    Entry,
    File,
    Source,
    is_graph,
    list_files,
)
from netdesign.formats.files.table import Table
from netdesign.formats.options import Reading, ReadOptions
from netdesign.formats.readers.known import FORMATS
from netdesign.formats.readers.manifest import read_manifest
from netdesign.model.errors import InputError


@dataclass(eq=False)
class Opened:
    """What one file holds. Its notes and its error count only if the file is chosen."""

    entry: Entry
    reading: Reading
    tables: list[Table] = field(default_factory=list)
    manifest: dict[str, Any] | None = None
    error: InputError | None = None
    is_empty: bool = False
    is_foreign: bool = False  # of a format that is only recognised


class Shelf:
    def __init__(self, given: Sequence[Source], options: ReadOptions) -> None:
        self.options = options
        self.opened: dict[Entry, Opened] = {}
        self._allowance = Allowance()
        ignored = {name for name, kind in options.tables.items() if kind == "ignore"}
        self.listed = list_files([item for item in given if not is_graph(item)], ignored)
        self._by_path = {(entry.folder, entry.name.casefold()): entry for entry in self.listed}
        # The files that may be opened: a Shapefile's companions are opened with it.
        self.entries = [
            entry
            for entry in self.listed
            if entry.name not in ignored and not self.is_companion(entry)
        ]
        for graph in filter(is_graph, given):
            from netdesign.formats.readers.graphs import read_graph

            entry = Entry("The graph", 0, bytes)
            self.opened[entry] = Opened(entry, Reading(options), read_graph(graph))
            self.entries.append(entry)
            for table in self.opened[entry].tables:
                classify(table, options)

    def ask_for(self, matrices: str) -> None:
        """Go on as if the planner had named these. A file that asked which to take is read anew."""
        self.options = replace(self.options, matrix=matrices)
        self.opened = {e: file for e, file in self.opened.items() if not file.reading.matrices}

    def is_companion(self, entry: Entry) -> bool:
        return entry.suffix in SHAPEFILE_PARTS and self._beside(entry, ".shp") is not None

    def _beside(self, entry: Entry, suffix: str) -> Entry | None:
        name = entry.name.casefold().removesuffix(entry.suffix) + suffix
        return self._by_path.get((entry.folder, name))

    def open(self, entry: Entry) -> Opened:
        if entry not in self.opened:
            opened = self.opened[entry] = Opened(entry, Reading(self.options))
            try:
                self._read(opened)
            except InputError as error:
                opened.error = error
        return self.opened[entry]

    def _read(self, opened: Opened) -> None:
        def beside(suffix: str) -> File | None:
            other = self._beside(opened.entry, suffix)
            return self._allowance.load(other) if other else None

        file = self._allowance.load(opened.entry)
        if not file.data.strip():
            opened.is_empty = True
            raise InputError(f"{file.name} is empty.")
        opened.manifest = read_manifest(file, opened.reading)
        if opened.manifest is not None:
            return
        if known := next((known for known in FORMATS if known.recognises(file)), None):
            opened.is_foreign = not known.name
            tables = list(known.read(file, beside, opened.reading))
            for table in tables:
                classify(table, self.options)
            opened.tables = tables
