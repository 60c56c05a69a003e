"""The one table that every format is read into, with cells as text and rows that can be named."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netdesign.formats import limits
from netdesign.formats.files.ids import clean
from netdesign.formats.files.numbers import (
    BLANKS,
    decimal_marks,
    first_unclear,
    format_number,
    parse_number,
)
from netdesign.formats.files.stated import Stated
from netdesign.formats.meaning.columns import Match, key
from netdesign.model.arrays import Bools, Floats, Ints, Objects
from netdesign.model.errors import InputError, listing

_YES = dict.fromkeys(["1", "true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "si"], 1.0)
_NO = dict.fromkeys(["0", "false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso"], 0.0)
_FLAGS = _YES | _NO | {"verdadero": 1.0, "vero": 1.0} | dict.fromkeys(BLANKS, np.nan)
_FAULTS_SHOWN, _ROWS_SHOWN = 8, 12


@dataclass(eq=False)
class Table:
    """Columns of cells under a header. A column is text, unless its format stores numbers."""

    name: str
    header: list[str]
    cells: list[pa.Array]
    rows: Ints  # the number by which the user finds each row
    row_word: str = "row"
    kind: str = ""
    fixed: bool = False  # the format says what each column is
    columns: dict[str, Match] = field(default_factory=dict)
    separator: str = ""
    decimal: str | None = None
    shapes: Objects | None = None  # a GIS layer's shapely geometries
    stated: Stated = field(default_factory=Stated)
    likely: str = ""  # the kind that a layer's shapes suggest
    header_row: int | None = None  # where the header was found, if it had to be sought
    known_marks: tuple[str, ...] = ()  # decimal marks proved by cells that were stored as numbers
    ordinals: Ints | None = None  # each row's number among all rows, once some are left out

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def title(self, name: str) -> str:
        """A column as the user's file heads it."""
        return self.header[self.columns[name].position] if name in self else name

    def unit(self, name: str) -> str:
        """The unit that a column's header names, or else the file."""
        named = (self.columns[n].unit for n in (name, f"{name}_ab", f"{name}_ba") if n in self)
        return next(filter(None, named), self.stated.units.get(name, ""))

    def keep(self, wanted: Bools) -> Self:
        """The table with only some of its rows."""
        if wanted.all():
            return self
        mask = pa.array(wanted)
        shapes = None if self.shapes is None else self.shapes[wanted]
        cells = [column.filter(mask) for column in self.cells]
        return replace(self, cells=cells, rows=self.rows[wanted], shapes=shapes)

    def place(self, row: int) -> str:
        return f"{self.name}, {self.row_word} {self.rows[row]}"

    def error(self, faults: Iterable[tuple[int, str]], *, more: int = 0) -> InputError:
        """The error that lists faulty rows by cause. A fault is a row's position and its cause."""
        causes: dict[str, dict[str, None]] = {}
        for row, cause in sorted(faults):
            causes.setdefault(cause, {})[str(self.rows[row])] = None
        lines = []
        for cause, rows in causes.items():
            word = self.row_word + "s" * (len(rows) > 1)
            lines.append(f"{word} {listing(list(rows), most=_ROWS_SHOWN)}: {cause}")
        more += sum(len(rows) for rows in list(causes.values())[_FAULTS_SHOWN:])
        rest = [f"and {more:,} more"] if more else []
        return InputError(f"{self.name}, {'; '.join([*lines[:_FAULTS_SHOWN], *rest])}.")

    def refuse(self, wrong: Bools, name: str, cause: str) -> None:
        """Raise an error for the wrong rows, if any. `{}` in the cause stands for the cell."""
        if len(rows := np.flatnonzero(wrong)):
            faults = [
                (int(row), f"{self.title(name)} {cause.format(self.cell(name, row))}")
                for row in rows[:_FAULTS_SHOWN]
            ]
            raise self.error(faults, more=len(rows) - len(faults))

    def cell(self, name: str, row: int) -> str:
        """One cell for a message, cut short if it is long."""
        if name not in self:
            return ""
        text = as_text(self.cells[self.columns[name].position][row].as_py()).strip()
        return text if len(text) <= 60 else f"{text[:57]}..."

    def coded(self, name: str, *, is_id: bool = True) -> tuple[list[str], Ints]:
        """A column's distinct cells, cleaned, and for each row the position of its cell."""
        if name not in self:
            return [""], np.zeros(len(self), dtype=np.int32)
        encoded = self.cells[self.columns[name].position].dictionary_encode()
        labels = [clean(as_text(cell), is_id=is_id) for cell in encoded.dictionary.to_pylist()]
        return labels, encoded.indices.to_numpy()

    def text(self, name: str, *, is_id: bool = False) -> Objects:
        """A column as text; blank where the table has no such column."""
        labels, codes = self.coded(name, is_id=is_id)
        return np.array(labels, dtype=object)[codes]

    def words(self, name: str, meanings: Mapping[str, float], wanted: str) -> Floats:
        """A column of keywords, as the number that each stands for."""
        labels, codes = self.coded(name)
        words = [
            label.casefold() if label.casefold() in meanings else key(label) for label in labels
        ]
        unknown = [
            word not in meanings or (word != label.casefold() and not word.isalpha())
            for word, label in zip(words, labels, strict=True)
        ]
        self.refuse(np.array(unknown, dtype=bool)[codes], name, f"is '{{}}', and must be {wanted}")
        return np.array([meanings[word] for word in words], dtype=np.float64)[codes]

    def flags(self, name: str) -> Floats:
        """A column of yes and no as 1 and 0; NaN where blank."""
        return self.words(name, _FLAGS, "yes or no (1 or 0)")

    def numbers(self, name: str) -> Floats:
        """A column as numbers; NaN where blank, and where the table has no such column."""
        if name not in self:
            return np.full(len(self), np.nan)
        cells = self.cells[self.columns[name].position]
        decimal = self._decimal_of(name, cells) if pa.types.is_string(cells.type) else "point"
        if decimal == "point":
            try:
                return np.array(_blank_to_null(cells).cast(pa.float64()), dtype=np.float64)
            except pa.ArrowInvalid:
                pass
        encoded = cells.dictionary_encode()
        values = [parse_number(cell, decimal) for cell in encoded.dictionary.to_pylist()]
        codes = encoded.indices.to_numpy()
        wrong = np.array([value is None for value in values], dtype=bool)[codes]
        self.refuse(wrong, name, "is '{}', which is not a number")
        return np.array(values, dtype=np.float64)[codes]

    def _decimal_of(self, name: str, cells: pa.Array) -> str:
        """A column's decimal mark: as it proves, as chosen, or as the rest of the table proves."""
        has_commas = pc.any(pc.match_substring(cells, ",")).as_py()
        if not has_commas and self.separator in ("", ","):
            return "point"
        row = first_unclear(cells, ".,")
        if not has_commas and row < 0:
            return "point"
        marks = decimal_marks(cells) or ({self.decimal} if self.decimal else self._marks)
        if len(marks) == 1:
            return next(iter(marks))
        if row >= 0 and (has_commas or marks or self.separator == ";"):
            cause = (
                f"{self.title(name)} is '{self.cell(name, row)}', where the mark could separate "
                "decimals or thousands. Say which is the decimal mark (--decimal point or comma)"
            )
            raise self.error([(row, cause)])
        return "point"

    @cached_property
    def _marks(self) -> set[str]:
        texts = (cells for cells in self.cells if pa.types.is_string(cells.type))
        return set(self.known_marks).union(*map(decimal_marks, texts))


def _blank_to_null(cells: pa.Array) -> pa.Array:
    if not pa.types.is_string(cells.type):
        return cells
    trimmed = pc.ascii_trim_whitespace(cells)
    return pc.if_else(pc.equal(trimmed, ""), pa.scalar(None, pa.string()), trimmed)


def as_text(value: Any) -> str:
    """A typed cell of a workbook, layer or graph as the text that a CSV file would hold."""
    if isinstance(value, float | np.floating):
        return format_number(float(value))
    return "" if value is None else str(value)


def text_column(values: Iterable[Any]) -> pa.Array:
    """Typed cells as a column of text."""
    texts = [value if type(value) is str else as_text(value) for value in values]
    try:
        return pa.array(texts, pa.string())
    except UnicodeError:  # half a surrogate pair, which JSON can spell
        return pa.array([text.encode(errors="replace").decode() for text in texts], pa.string())


def from_records(name: str, records: Sequence[Mapping[Any, Any]], **details: Any) -> Table:
    """A table with a column for every key that any record has."""
    keys = list(dict.fromkeys(title for record in records for title in record))
    limits.check_limit(name, len(keys), limits.MAX_COLUMNS, "columns")
    limits.check_limit(name, len(keys) * len(records), limits.MAX_CELLS, "cells")
    cells = [text_column(record.get(title) for record in records) for title in keys]
    return Table(name, list(map(str, keys)), cells, np.arange(1, len(records) + 1), **details)
