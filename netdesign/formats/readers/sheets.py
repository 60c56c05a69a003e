"""Reading Excel workbooks: every sheet is a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.grid import HEAD_ROWS, columns_of_rows, find_header, make_table
from netdesign.formats.files.sources import File, check_members, damaged
from netdesign.formats.files.table import Table, as_text
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError

# A cell with a formula and no stored result, as libraries that write workbooks leave it.
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_OLD = b"\xd0\xcf\x11\xe0"
_UNCLEAR = re.compile(r"\s*[1-9]\d{0,2}\.\d{3}\s*")


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    """The tables on a workbook's sheets, with formulas as their last computed values."""
    import openpyxl

    if file.data.startswith(_OLD):
        raise InputError(f"{file.name} is an old or locked Excel file. Save it as .xlsx or as CSV.")
    with damaged(file.name, "an Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        _check_archive(file)
        book = openpyxl.load_workbook(
            io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False
        )
        try:
            tables = [_sheet(f"{file.name}: {s.title}", s, reading) for s in book.worksheets]
        finally:
            book.close()
    return [table for table in tables if table.header]


def _check_archive(file: File) -> None:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        members = archive.infolist()
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{file.name} is not an .xlsx workbook. Save it as .xlsx or as CSV.")
        check_members(file.name, members)
        size = sum(member.file_size for member in members)
        limits.check_size(file.name, size, limits.MAX_WORKBOOK_BYTES)
        for member in members:
            if member.filename.startswith("xl/worksheets/"):
                with archive.open(member) as stream:
                    text = stream.read(member.file_size)
                if b"</f>" in text and (found := _UNCOMPUTED.search(text)):
                    raise InputError(
                        f"{file.name}, cell {found[1].decode()}: the formula has never been "
                        "computed. Open the workbook in a spreadsheet program and save it."
                    )


def _rows(name: str, sheet: Any, seen: set[str]) -> Iterator[tuple[Any, ...]]:
    """A sheet's rows. `seen` learns of fractions stored as numbers, and of text such as 1.800."""
    sheet.reset_dimensions()  # the stated size is often wrong
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        limits.check_limit(name, number, 2 * limits.MAX_LINKS, "rows or more")
        width = len(row)
        while width and row[width - 1] is None:
            width -= 1
        for cell in row[:width]:
            if type(cell) is float and not cell.is_integer():
                seen.add("fraction")
            elif type(cell) is str and _UNCLEAR.fullmatch(cell):
                seen.add("unclear")
        yield tuple(row[:width])


def _sheet(name: str, sheet: Any, reading: Reading) -> Table:
    seen: set[str] = set()
    rows = _rows(name, sheet, seen)
    head = [list(map(as_text, row)) for row in islice(rows, HEAD_ROWS)]
    position = find_header(head, reading)
    cells = columns_of_rows(name, chain(head[position + 1 :], rows))
    table = make_table(name, head[position] if head else [], cells, position + 2, reading)
    if "unclear" in seen:  # numbers typed as text are as doubtful as in a file with semicolons
        table.separator, table.known_marks = ";", ("point",) * ("fraction" in seen)
    return table


FORMAT = Format("Excel (.xlsx)", lambda file: file.data.startswith((b"PK\3\4", _OLD)), _read)
