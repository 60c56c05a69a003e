"""An AequilibraE project's database. A copy is opened in memory, read-only, with no extension."""

import sqlite3
from contextlib import closing
from typing import Any

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.records import GIVE_DELAY, known_crs
from netdesign.formats.files.sources import File, damaged
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table, text_column
from netdesign.formats.options import Reading

Columns = dict[str, list[Any]]

_ASKS = {
    "capacity": "The project's capacity_ab and capacity_ba are empty.",
    "free_speed": "The project has neither travel times nor speeds.",
    "alpha": f"AequilibraE keeps the delay function with each run. {GIVE_DELAY}",
}


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    with damaged(file.name, "a database"), closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(file.data[:18] + b"\1\1" + file.data[20:])
        database.text_factory = lambda data: data.decode(errors="replace")
        database.executescript("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF")
        listed = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        names = {name.casefold() for (name,) in database.execute(listed)}  # no views, none virtual
        links, nodes = (
            _columns(database, file.name, name) if name in names else {}
            for name in ("links", "nodes")
        )
        if not {"a_node", "b_node"} <= links.keys() or "line_id" in links:  # or a transit graph
            return []
        for name in sorted(name for name in names if name.startswith("turn")):
            if name.isidentifier() and _columns(database, file.name, name):
                reading.note(f"{file.name}: the turns in its table {name} were not used.")
        shapes = [cell for cell in links.get("geometry", ()) if _is_spatialite(cell)]
        srid = int.from_bytes(shapes[0][2:6], "little" if shapes[0][1] else "big") if shapes else ""
        tables = [_table(file.name, "links", links)]
        if nodes:
            _open_if_all_are_zones(file.name, nodes, reading)
            tables.append(_table(file.name, "nodes", nodes))
    tables[0].stated = Stated(
        by="AequilibraE",
        crs=known_crs(str(srid)),
        units={"length": "m"},
        asks=_ASKS,
        capacity_per_lane=False,
        tolls_need_weight=True,
    )
    return tables


def _columns(database: sqlite3.Connection, file: str, table: str) -> Columns:
    """The stored columns that hold anything. A project has many that stay empty."""
    titles = [row[1] for row in database.execute(f"PRAGMA table_info({table})")]
    (count,) = database.execute(f"SELECT count(*) FROM {table}").fetchone()
    limits.check_limit(f"{file}: {table}", count, limits.MAX_LINKS, "rows")
    limits.check_limit(f"{file}: {table}", count * len(titles), limits.MAX_CELLS, "cells")
    quoted = ", ".join('"{}"'.format(title.replace('"', '""')) for title in titles)
    rows, size = [], 0
    for row in database.execute(f"SELECT {quoted} FROM {table}"):
        size += sum(len(cell) for cell in row if isinstance(cell, str | bytes))
        limits.check_size(f"{file}: {table}", size, limits.MAX_BYTES)  # defaults take no room
        rows.append(row)
    columns = zip(titles, zip(*rows, strict=True), strict=False)
    return {
        title.casefold(): list(cells)
        for title, cells in columns
        if any(cell is not None for cell in cells)
    }


def _open_if_all_are_zones(file: str, nodes: Columns, reading: Reading) -> None:
    """AequilibraE's zones are its centroids, and each run says whether routes pass through them."""
    flags = nodes.get("is_centroid", [0])
    if len(flags) > 2 and all(flag == 1 for flag in flags):
        nodes["zone_id"], nodes["is_centroid"] = nodes.get("node_id", flags), [0] * len(flags)
        reading.note(f"{file}: every node is a centroid, so routes may pass through them.")


def _is_spatialite(cell: object) -> bool:
    return isinstance(cell, bytes) and cell[:1] + cell[38:39] + cell[-1:] == b"\0\x7c\xfe"


def _table(file: str, kind: str, columns: Columns) -> Table:
    import shapely

    size, blobs = len(next(iter(columns.values()))), columns.pop("geometry", None)
    cells = list(map(text_column, columns.values()))
    table = Table(f"{file}: {kind}", list(columns), cells, np.arange(1, size + 1), kind=kind)
    if blobs:  # SpatiaLite's points and lines are WKB, with a bounding box after the first byte
        plain = [blob[1:2] + blob[39:-1] if _is_spatialite(blob) else None for blob in blobs]
        table.shapes = shapely.from_wkb(np.array(plain, dtype=object), on_invalid="ignore")
    return table


FORMAT = Format("AequilibraE", lambda file: file.data.startswith(b"SQLite format 3\0"), _read)
