"""Tables of results as CSV, Excel and GeoJSON. Text stays text in all three."""

import io
import json
import math
import re
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from netdesign.formats.files.ids import guard
from netdesign.formats.meaning.places.coordinates import DEGREES, same_system
from netdesign.formats.writers.gmns import gmns_files
from netdesign.formats.writers.omx import trips_omx
from netdesign.formats.writers.own_format import csv_bytes, network_files
from netdesign.formats.writers.tntp import tntp_files
from netdesign.model.arrays import Floats
from netdesign.model.errors import InputError
from netdesign.model.network import Network

if TYPE_CHECKING:
    from pandas import DataFrame

_SHEET_ROWS = 1_048_576
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Formula:
    """A cell that the spreadsheet works out. Never make one of a user's text."""

    text: str
    number_format: str


def _columns(frame: "DataFrame") -> list[list[Any]]:
    """A frame's columns as plain values, with None where one is missing."""
    plain = frame.astype(object).where(frame.notna(), None)
    return [
        [value.item() if isinstance(value, np.generic) else value for value in column.tolist()]
        for _, column in plain.items()
    ]


def table_csv(frame: "DataFrame") -> bytes:
    """A table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""

    def cell(value: Any) -> str:
        return "" if value is None else guard(value) if isinstance(value, str) else str(value)

    cells = [list(map(cell, column)) for column in _columns(frame)]
    return csv_bytes([guard(str(title)) for title in frame.columns], cells)


def workbook(sheets: Mapping[str, "DataFrame"]) -> bytes:
    """Tables as an Excel workbook, one a sheet."""
    import openpyxl

    for name, frame in sheets.items():
        if len(frame) >= _SHEET_ROWS:
            raise InputError(f"{name} has {len(frame):,} rows, too many for Excel. Use CSV.")
    book = openpyxl.Workbook(write_only=True)
    for name, frame in sheets.items():
        _fill(book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", name)[:31]), frame)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _fill(sheet: Any, frame: "DataFrame") -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if value is None or (isinstance(value, int | float) and math.isfinite(value)):
            return value
        if isinstance(value, Formula):
            live = WriteOnlyCell(sheet, f"={value.text}")
            live.number_format = value.number_format
            return live
        text = WriteOnlyCell(sheet, _CONTROL.sub("\ufffd", str(value)))
        text.data_type = "s"
        if text.value.startswith(("=", "+", "-", "@")):
            text.quotePrefix = True  # so that it stays text when the cell is edited, too
        return text

    columns, header = _columns(frame), [cell(str(title)) for title in frame.columns]
    for position, (title, values) in enumerate(zip(header, columns, strict=True), start=1):
        title.font = Font(bold=True)
        texts = [title.value, *(value for value in values[:200] if isinstance(value, str))]
        width = min(max(10, *map(len, texts)) + 2, 110)
        sheet.column_dimensions[get_column_letter(position)].width = width
    sheet.freeze_panes = "A2"
    sheet.append(header)
    for row in zip(*columns, strict=True):
        sheet.append(list(map(cell, row)))


def links_geojson(frame: "DataFrame", network: Network) -> bytes:
    """A link table as GeoJSON lines, in longitude and latitude if the system is known.

    Rows are found by their `link_id`, or else are the network's links in order. A link whose place
    is unknown has no geometry.
    """
    links = network.links
    if "link_id" in frame.columns:
        rows = links.positions(frame["link_id"].tolist())
    elif len(frame) == len(links):
        rows = np.arange(len(links))
    else:
        raise InputError("A table needs a link_id column, or one row a link, to be drawn.")
    lines = _lines(network)
    if all(line is None for line in lines):
        raise InputError("The network has no coordinates, so it cannot be written as GeoJSON.")
    titles = list(map(str, frame.columns))
    features = [
        {
            "type": "Feature",
            "properties": dict(zip(titles, map(_finite, values), strict=True)),
            "geometry": lines[row] and {"type": "LineString", "coordinates": lines[row]},
        }
        for row, values in zip(rows, zip(*_columns(frame), strict=True), strict=True)
    ]
    collection = {"type": "FeatureCollection", "name": network.name, "features": features}
    if network.crs is None:
        collection["coordinates_are"] = "local"
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, default=str).encode()


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _lines(network: Network) -> list[Any]:
    links, points = network.links, np.column_stack([network.nodes.x, network.nodes.y])
    shapes: list[Floats] = [
        points[[tail, head]] if shape is None else np.asarray(shape)
        for tail, head, shape in zip(links.tail, links.head, links.geometry, strict=True)
    ]
    moved = same_system(np.concatenate(shapes), network.crs, DEGREES)
    lines = np.split(moved, np.cumsum([len(shape) for shape in shapes])[:-1])
    return [line.tolist() if np.isfinite(line).all() else None for line in lines]


def network_exports(network: Network, trips: Floats | None = None) -> dict[str, bytes]:
    """A network as our tables under network/, and under tntp/, gmns/ and omx/ for other tools.

    A format that cannot hold it gets a README.md with the reason. `trips` are those of a result.
    """
    folders = {"network": network_files(network)}
    others: dict[str, Callable[[Network], dict[str, bytes]]] = {
        "tntp": tntp_files,
        "gmns": gmns_files,
        "omx": lambda network: {"trips.omx": trips_omx(network, trips)},
    }
    for folder, write in others.items():
        try:
            folders[folder] = write(network)
        except InputError as error:
            folders[folder] = {"README.md": f"Not written. {error}\n".encode()}
    return {
        f"{folder}/{name}": data
        for folder, files in folders.items()
        for name, data in files.items()
    }


def zip_files(files: Mapping[str, bytes], *, quickly: tuple[str, ...] = ()) -> bytes:
    """Files as a zip archive, the same bytes for the same files.

    Those whose names end as in `quickly` are packed fast rather than tightly.
    """
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(
                member, data, zipfile.ZIP_DEFLATED, 1 if name.endswith(quickly) else None
            )
    return out.getvalue()
