"""The files that a visitor has brought, their corrections, and what was made of them."""

import shlex
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from netdesign.dashboard.state.workspace import Workspace
from netdesign.formats import File, Reading, ReadOptions, examine
from netdesign.formats.files.sources import Entry, list_files
from netdesign.formats.options import TableReport
from netdesign.model import InputError


class Draft:
    """An import under way. Whenever it gives a network with trips, the workspace opens that."""

    def __init__(self, space: Workspace) -> None:
        self.space = space
        self.revision = 0  # counts changes, so that widgets can start afresh
        self.clear()

    def clear(self) -> None:
        self.files: list[Entry] = []
        self.reading = Reading()
        self.is_open = False
        self.touched: set[str] = set()  # the tables whose columns the visitor is choosing
        self.loads = self.space.loads
        self.revision += 1
        self._archive = ""  # the name of the zip that the files came in
        self._onto = self.space.base  # the network whose trips a lone demand file replaces

    @property
    def options(self) -> ReadOptions:
        return self.reading.options

    def add(self, batch: Sequence[File], options: ReadOptions | None = None) -> None:
        """Take more files. They replace those of the same name or role; a new network, all.

        `options` are for the first files of a draft.
        """
        try:
            unpacked = list_files(batch)
        except InputError as error:
            self.reading, self.is_open = Reading(self.options, error=error), False
            return
        alone = examine(batch, onto=self._onto) if self.files else None
        if alone is None or self._is_another_network(alone.tables):
            self.clear()
            self.files = unpacked
            self._archive = Path(batch[0].name).stem if len(batch) == 1 < len(unpacked) else ""
            self._accept(alone or examine(batch, options, onto=self._onto))
            return
        self._make_room(unpacked, {table.holds for table in alone.tables} - {"", "ignore"})
        self.files += unpacked
        self._read(self.options)

    def _is_another_network(self, tables: list[TableReport]) -> bool:
        links = {table.name for table in tables if table.holds == "links"}
        old = {table.name for table in self.reading.tables if table.holds == "links"}
        roles, old_roles = {t.holds for t in tables}, {t.holds for t in self.reading.tables}
        if not links:  # a table that is not recognised may be the links of another
            return "" in roles and {"links", "demand"} <= old_roles
        return "demand" in roles or (self.is_open and bool(old) and old != links)

    def _make_room(self, batch: list[Entry], roles: set[str]) -> None:
        """Drop the files that are replaced. Of a workbook, only the replaced sheets are ignored."""
        tables, names = self.reading.tables, {file.name for file in batch}
        replaced = [table for table in tables if table.holds in roles]
        for file in self.files:
            own = [table for table in tables if file.holds(table.name)]
            if own and all(table in replaced for table in own):
                names.add(file.name)
        self.files = [file for file in self.files if file.name not in names]
        kinds = {**self.options.tables, **{table.name: "ignore" for table in replaced}}
        matrix = None if "demand" in roles else self.options.matrix
        self.reading.options = replace(self.options, tables=kinds, matrix=matrix)
        self._forget_stale_choices()

    def keep(self, names: Sequence[str]) -> None:
        """Go on with only these files."""
        self.files = [file for file in self.files if file.name in names]
        if not self.files:
            self.clear()
            return
        self.reading.options = replace(self.options, matrix=None)
        self._forget_stale_choices()
        self._read(self.options)

    def _forget_stale_choices(self) -> None:
        tables = [t for t in self.reading.tables if any(file.holds(t.name) for file in self.files)]
        names = {table.name for table in tables}
        titles = {"", *(title for table in tables for title in table.header)}
        self.reading.options = replace(
            self.options,
            tables={name: kind for name, kind in self.options.tables.items() if name in names},
            columns={
                name: title for name, title in self.options.columns.items() if title in titles
            },
        )

    def correct(self, **changes: Any) -> None:
        """Read the files again with some options changed."""
        self._read(replace(self.options, **changes))

    def undo_corrections(self) -> None:
        ignored = {name: kind for name, kind in self.options.tables.items() if kind == "ignore"}
        self._read(ReadOptions(tables=ignored))

    def _read(self, options: ReadOptions) -> None:
        self._accept(examine(self.files, options, onto=self._onto))

    def _accept(self, reading: Reading) -> None:
        if reading.network is not None and reading.network.name == "network":
            reading.network = reading.network.replace(name=self._archive or "Your network")
        self.reading, network = reading, reading.network
        self.is_open = reading.error is None and network is not None and len(network.demand) > 0
        if self.is_open:
            self.space.load(reading.result())
        self.loads = self.space.loads
        self.revision += 1

    def flags(self) -> str:
        """The corrections as flags of the command line."""
        words = []
        for option in fields(ReadOptions):
            value, flag = getattr(self.options, option.name), option.name.replace("_", "-")
            if value == getattr(ReadOptions(), option.name):
                continue
            if isinstance(value, bool):
                words.append(f"--{flag}" if value else f"--no-{flag}")
            elif isinstance(value, dict):
                words += [f"--{flag}", ",".join(f"{name}={text}" for name, text in value.items())]
            else:
                words += [f"--{flag}", str(value)]
        return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """In double quotes where they will do, since cmd.exe knows no others."""
    quoted = shlex.quote(word)
    return quoted if quoted == word or set(word) & set('"$`%!\\') else f'"{word}"'
