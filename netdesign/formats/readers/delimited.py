"""CSV and its relatives: any separator, with a title above the header or not."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.grid import HEAD_ROWS, columns_of_rows, filled, find_header, make_table
from netdesign.formats.files.sources import File
from netdesign.formats.files.table import Table
from netdesign.formats.files.text import decode_rows, is_text
from netdesign.formats.meaning.columns import kind_of_header
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEAD_CHARACTERS = 2**20
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")

csv.field_size_limit(max(csv.field_size_limit(), 2**24))  # a long road's shape is one cell


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    return [read_delimited(file.name, decode_rows(file, reading), reading)]


def read_delimited(name: str, text: str, reading: Reading) -> Table:
    """The table in a text file."""
    separator, head = _best_separator(name, text[:_HEAD_CHARACTERS], reading)
    position = find_header(head, reading)
    header = head[position] if head else []
    limits.check_limit(name, len(header), limits.MAX_COLUMNS, "columns")
    lines = max(text.count("\n"), text.count("\r"))
    is_links = len(header) < 500 and kind_of_header(header) in ("links", "nodes")
    most = limits.MAX_LINKS if is_links else limits.MAX_PAIRS
    if lines > most + HEAD_ROWS:
        limits.check_limit(name, lines - position - 1, most, "rows")
    limits.check_limit(name, lines * len(header), limits.MAX_CELLS, "cells")
    cells = _read_regular(text, separator, position, len(header))
    if cells is None:
        rows = islice(_rows(name, text, separator), position + 1, None)
        cells = columns_of_rows(name, _no_wider(name, rows, len(header), position + 2))
    table = make_table(name, header, cells, position + 2, reading)
    table.separator = separator
    if '"' in text:
        if len(text) > limits.MAX_LINE and len(table):  # a quoted cell can run over many lines
            lengths = sum(pc.utf8_length(column).to_numpy() for column in table.cells)
            limits.check_row(name, int(np.max(lengths)))
        _note_swallowed_rows(table, reading)
    return table


def _note_swallowed_rows(table: Table, reading: Reading) -> None:
    """Two stray quotation marks turn all that lies between them into one cell."""
    for cells in table.cells:
        for row in np.flatnonzero(pc.match_substring(cells, "\n"))[:100].tolist():
            if cells[row].as_py().count(table.separator) >= len(table.cells) - 1 > 0:
                reading.note(
                    f"{table.place(row)}: a quoted cell runs over several lines, and seems to hold "
                    "whole rows. Is a quotation mark misplaced?"
                )
                return


def _rows(name: str, text: str, separator: str, *, strict: bool = True) -> Iterator[list[str]]:
    lines = (line[0] for line in _LINE.finditer(text))
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    count = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            count += 1
            if strict and any(cell.count("\n") > 2 and separator in cell for cell in row):
                raise csv.Error
            yield row
    except csv.Error:
        raise InputError(f"{name}, row {count + 1}: a quotation mark is never closed.") from None


def _best_separator(name: str, start: str, reading: Reading) -> tuple[str, list[list[str]]]:
    """The separator that gives known column names, or else the most even rows; and those rows."""
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', start, re.IGNORECASE)
    best: tuple[tuple[bool, bool, int, bool], str, list[list[str]]] | None = None
    for separator in [declared[1]] if declared and declared[1] in _SEPARATORS else _SEPARATORS:
        if best and separator not in start:
            continue
        head = list(islice(_rows(name, start, separator, strict=False), HEAD_ROWS))
        header = head[find_header(head, reading)] if head else []
        is_known = filled(header) > 1 and bool(kind_of_header(header, reading.options.columns))
        if separator == " " and any(re.search(r"\w[,;|]\w", title) for title in header):
            is_known = False  # "Zone Id,Access Node" is not split at its spaces
        widths = Counter(len(row) for row in head if len(row) > 1)
        is_split = filled(header) > 1 and separator != " "
        score = (is_known, is_split, widths[len(header)], separator != ",")
        if best is None or (score > best[0] and filled(header) > 1):
            best = score, separator, head
    assert best is not None
    return best[1], best[2]


def _read_regular(text: str, separator: str, header_row: int, width: int) -> list[pa.Array] | None:
    """The columns below the header, read at speed; None unless every row has the same width."""
    if separator == " " or not width or f'{separator} "' in text or text.count('"') % 2:
        return None
    names = list(map(str, range(width)))
    try:
        table = arrow_csv.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            arrow_csv.ReadOptions(
                column_names=names, skip_rows_after_names=header_row + 1, use_threads=False
            ),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns]


def _no_wider(name: str, rows: Iterator[list[str]], width: int, first: int) -> Iterator[list[str]]:
    for number, row in enumerate(rows, start=first):
        if len(row) > width and row[0].startswith("#"):
            row = row[:1]
        if len(row) > width and filled(row[width:]):
            raise InputError(
                f"{name}, row {number}: it has {len(row)} cells under a header of {width}. "
                "Put quotation marks around any value that holds the separator."
            )
        yield row[:width]


FORMAT = Format("CSV", lambda file: is_text(file.data), _read)
