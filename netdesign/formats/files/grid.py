"""From the rows of a CSV file or a sheet to a table: find the header, and drop what is no data."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netdesign.formats import limits
from netdesign.formats.files.ids import TOTAL, clean
from netdesign.formats.files.numbers import parse_number
from netdesign.formats.files.table import Table, text_column
from netdesign.formats.meaning.columns import kind_of_header, unit_named
from netdesign.formats.options import Reading
from netdesign.model.arrays import Bools
from netdesign.model.errors import listing

HEAD_ROWS = 50  # the header is sought among this many rows
_CHUNK_CELLS = 500_000
_NOTE = re.compile(
    r"(source|notes?|generated|exported|created|end of)\b.*\s|\* |```", re.IGNORECASE
)


def filled(row: Sequence[str]) -> int:
    return sum(1 for cell in row if cell.strip())


def find_header(head: Sequence[Sequence[str]], reading: Reading) -> int:
    """The first row with known column names, or else the first that is as wide as the data."""
    widths = [filled(row) for row in head]
    known = [
        position
        for position, row in enumerate(head)
        if 0 < widths[position] <= 500 and kind_of_header(row, reading.options.columns)
    ]
    if known:
        return next((position for position in known if widths[position] > 1), known[0])
    widest = max(widths, default=0)
    for position, row in enumerate(head):
        # A matrix's header lacks only its corner.
        lacks_corner = widths[position] == widest - 1 > 1 and not row[0].strip()
        if widths[position] == widest or lacks_corner or widths[position] > max(3, widest / 2):
            return position
    return 0


def columns_of_rows(name: str, rows: Iterable[Sequence[Any]]) -> list[pa.Array]:
    """Rows of any lengths as columns of text, a few at a time so that memory stays small."""
    columns: list[list[pa.Array]] = []
    rest, count = iter(rows), 0
    while chunk := list(islice(rest, _CHUNK_CELLS // max(len(columns), 100))):
        width = max(len(columns), *map(len, chunk))
        limits.check_limit(name, width, limits.MAX_COLUMNS, "columns")
        limits.check_limit(name, (count + len(chunk)) * width, limits.MAX_CELLS, "cells or more")
        columns += [[pa.repeat("", count)] for _ in range(width - len(columns))]
        for parts, cells in zip_longest(columns, zip_longest(*chunk)):
            parts.append(text_column(cells) if cells else pa.repeat("", len(chunk)))
        count += len(chunk)
    return [pa.concat_arrays(parts) for parts in columns]


def _is_filled(cells: pa.Array) -> Bools:
    return np.asarray(pc.not_equal(pc.utf8_trim_whitespace(cells), ""))


def make_table(
    name: str, header: Sequence[str], cells: list[pa.Array], first_row: int, reading: Reading
) -> Table:
    """A table without its empty rows and columns, its comments, totals and repeated headers."""
    size = len(cells[0]) if cells else 0
    titles, kept = [], []
    counts = np.zeros(size, dtype=np.int32)
    for title, column in zip_longest(header, cells):
        column = pa.repeat("", size) if column is None else column
        has_text = _is_filled(column)
        if clean(title or "") or has_text.any():
            titles.append(clean(title or ""))
            kept.append(column)
            counts += has_text
    table = Table(name, titles, kept, np.arange(first_row, first_row + size))
    table.decimal, table.header_row = reading.options.decimal, first_row - 1
    if not kept:
        return table.keep(counts > 0)
    if np.count_nonzero(counts) > 1 and _take_units(table, int(counts.astype(bool).argmax())):
        counts[counts.astype(bool).argmax()] = 0
    aside = _rows_aside(table, counts)
    if aside.any():
        rows = listing(list(map(str, table.rows[aside])))
        reading.note(f"{name}: row {rows} left out, as a comment, a total or a repeated header.")
    return table.keep((counts > 0) & ~aside)


def without_header(table: Table) -> None:
    """If the supposed header is all numbers, it is the first row of a table that has none."""
    if table.header and all(
        title and parse_number(title, "point") is not None for title in table.header
    ):
        pairs = zip(table.header, table.cells, strict=True)
        table.cells = [pa.concat_arrays([pa.array([title]), column]) for title, column in pairs]
        table.rows = np.append(table.header_row or 0, table.rows)
        table.header = [""] * len(table.header)


def _take_units(table: Table, row: int) -> bool:
    """If this row holds the columns' units, move them into the header."""
    cells = [column[row].as_py().strip() for column in table.cells]
    given = [cell for cell in cells if cell.strip("-$€£%")]
    if any(parse_number(cell, "point") is not None for cell in given):
        return False
    is_bracketed = all(cell[0] in "([" and cell[-1] in ")]" for cell in given)
    if not (is_bracketed or sum(map(bool, map(unit_named, given))) > len(given) / 2):
        return False
    table.header = [
        f"{title} ({cell.strip('()[]')})" if unit_named(cell) else title
        for title, cell in zip(table.header, cells, strict=True)
    ]
    return True


def _rows_aside(table: Table, counts: Any) -> Bools:
    """The rows that hold text but no data."""
    first, width = table.cells[0], len(table.cells)
    aside = np.asarray(pc.starts_with(first, "#")) & (counts == 1) & (width > 1)
    for row in np.flatnonzero(np.asarray(pc.equal(first, table.header[0])) & (counts > 1))[:1000]:
        aside[row] |= (
            width > 1
            and all(
                clean(column[row].as_py()) == title
                for title, column in zip(table.header, table.cells, strict=True)
            )
            and parse_number(table.header[-1], "point") is None
        )
    for row in np.flatnonzero(counts)[:-6:-1]:
        label = first[row].as_py().strip()
        is_total = TOTAL.fullmatch(label) and counts[row] < width
        stands_apart = row > 0 and counts[row - 1] == 0 and " " in label
        is_footnote = counts[row] == 1 and width > 1 and (stands_apart or _NOTE.match(label))
        if not (is_total or is_footnote or aside[row]):
            break
        aside[row] = True
    return aside
