"""A table that a reader fills one row at a time, and the turns between the links of one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table, text_column
from netdesign.formats.meaning.places.coordinates import crs_name
from netdesign.model.errors import InputError

# Tools keep the delay function with a run's settings, and not in the network's file.
GIVE_DELAY = (
    "Give BPR's alpha and beta by road type (--road-types '*=///ALPHA/BETA'), or name their "
    "columns (--columns alpha=HEADER,beta=HEADER)."
)


class Records:
    """Rows by column name, each with its row number in the file."""

    def __init__(self, file: str, kind: str) -> None:
        self.name, self.kind = f"{file}: {kind}", kind
        self._rows: list[int] = []
        self._size = 0  # a default or a shape is written once, and can be in every row
        self._columns: dict[str, list[Any]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, row: int, cells: Mapping[str, Any]) -> None:
        count, width = len(self._rows), len(self._columns.keys() | cells.keys())
        limits.check_limit(self.name, count + 1, limits.MAX_LINKS, "rows or more")
        limits.check_limit(self.name, width, limits.MAX_COLUMNS, "columns or more")
        limits.check_limit(self.name, width * count, limits.MAX_CELLS, "cells or more")
        for title, cell in cells.items():
            column = self._columns[title]
            column += [""] * (count - len(column))
            column.append(cell)
            self._size += len(cell) if isinstance(cell, str) else 0
        limits.check_size(self.name, self._size, limits.MAX_BYTES)
        self._rows.append(row)

    def table(self, stated: Stated | None = None) -> Table:
        cells = [text_column(c + [""] * (len(self) - len(c))) for c in self._columns.values()]
        rows = np.array(self._rows, dtype=np.int64)
        table = Table(self.name, list(self._columns), cells, rows, kind=self.kind)
        table.stated = stated or table.stated
        return table


def filled(*parts: Records) -> Iterable[Table]:
    """The tables of those that have rows."""
    return (part.table() for part in parts if len(part))


def turn(from_link: str, to_link: str, *, minutes: float = 0.0, banned: bool) -> dict[str, Any]:
    """A row of a table of turns."""
    ends = {"from_link_id": from_link, "to_link_id": to_link}
    return ends | {"penalty": minutes, "banned": int(banned)}


def known_crs(text: str) -> str | None:
    """A coordinate system's name, if the text gives one. Tools write anything for a drawing."""
    with suppress(InputError):
        return crs_name(text) if text.strip() else None
    return None
