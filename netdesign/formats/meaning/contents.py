"""Open every file by its content, and decide what each table in it is for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from netdesign.formats.files import sources
from netdesign.formats.files.grid import without_header
from netdesign.formats.files.sources import SHAPEFILE_PARTS, File, Source
from netdesign.formats.files.table import Table, as_text
from netdesign.formats.meaning.columns import key, kind_of_header, kind_of_name, match_columns
from netdesign.formats.options import ColumnError, Reading, TableReport
from netdesign.formats.readers.known import FORMATS
from netdesign.formats.readers.manifest import read_manifest
from netdesign.formats.readers.matrix import is_matrix, matrix_as_list
from netdesign.model.errors import InputError, listing

_ALTERNATIVES = ("capacity", "free_flow_time", "free_speed")  # another column may stand for these
_NEEDED = {
    "nodes": ("node_id",),
    "demand": ("o_zone_id", "d_zone_id", "volume"),
    "zones": ("zone_id", "node_id"),
    "shapes": ("geometry_id", "geometry"),
}


@dataclass
class Contents:
    """At most one table of each kind, and the manifest's entries."""

    tables: dict[str, Table] = field(default_factory=dict)
    manifest: dict[str, Any] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)  # files of no known format
    empty: list[str] = field(default_factory=list)
    unknown: list[Table] = field(default_factory=list)  # tables of no known kind


def open_sources(given: Sequence[Source], reading: Reading) -> Contents:
    """The tables in the sources, each with its kind and its columns told."""
    gathering, contents, tables = sources.Gathering(), Contents(), []
    for source in given:
        if sources.is_graph(source):
            from netdesign.formats.readers.graphs import read_graph

            tables += read_graph(source)
        else:
            for part in sources.with_companions(source):
                gathering.add(part)
    for file in gathering.files:
        tables += _open(file, gathering.files, contents, reading)
    for name in contents.empty:
        if kind_of_name(name) in ("links", "demand") or len(gathering.files) == 1:
            raise InputError(f"{name} is empty.")
        reading.note(f"{name} is empty.")
    for table in tables:
        _classify(table, reading)
    _check_chosen(tables, reading)
    _assign(tables, contents, reading)
    if unused := [*gathering.skipped, *contents.unread]:
        reading.note(f"Not read, being no network files: {listing(unused)}.")
    return contents


def _open(file: File, others: list[File], contents: Contents, reading: Reading) -> list[Table]:
    def beside(suffix: str) -> File | None:
        name = file.name.casefold().removesuffix(file.suffix) + suffix
        return next((other for other in others if other.name.casefold() == name), None)

    if file.suffix in SHAPEFILE_PARTS and beside(".shp"):
        return []
    if not file.data.strip():
        contents.empty.append(file.name)
        return []
    if (manifest := read_manifest(file, reading)) is not None:
        contents.manifest = manifest
        return []
    known = next((known for known in FORMATS if known.recognises(file)), None)
    if not (tables := list(known.read(file, beside, reading)) if known else []):
        contents.unread.append(file.name)
    return tables


def _kind(table: Table, reading: Reading) -> str:
    if likely := table.likely:  # a layer of lines, points or areas
        return "ignore" if likely == "nodes" and kind_of_name(table.name) == "zones" else likely
    if is_matrix(table):
        return "matrix"
    by_name = kind_of_name(table.name)
    by_header = kind_of_header(table.header, reading.options.columns)
    has_ends = {"fromnodeid", "tonodeid"} <= set(map(key, table.header))
    if by_name == "ignore" and not (by_header == "demand" or (by_header == "links" and has_ends)):
        return "ignore"
    if by_name == "zones" and by_header in ("nodes", ""):
        has_members = match_columns(table.header, "nodes").keys() == {"node_id", "zone_id"}
        return "zones" if has_members else "ignore"
    if by_name == "links" and by_header == "demand" and has_ends:
        return "links"
    if by_name == "demand" and by_header == "flows":
        return "demand"
    return by_header or by_name


def _classify(table: Table, reading: Reading) -> None:
    options = reading.options
    table.kind = options.tables.get(table.name) or table.kind or _kind(table, reading)
    if table.kind != "matrix":
        if table.header_row is not None:
            without_header(table)
        table.header = [title or f"column {at + 1}" for at, title in enumerate(table.header)]
        table.kind = table.kind or kind_of_header(table.header, options.columns)
    chosen = dict.fromkeys(table.stated.aside, "") | dict({} if table.fixed else options.columns)
    table.columns = match_columns(table.header, table.kind, chosen)
    first_rows = zip(*(column[:5].to_pylist() for column in table.cells), strict=True)
    reading.tables.append(
        TableReport(
            name=table.name,
            kind="ignore" if table.kind == "flows" else table.kind,
            rows=len(table),
            header=tuple(table.header),
            columns={name: table.title(name) for name in table.columns},
            preview=tuple(tuple(map(as_text, row)) for row in first_rows),
            fixed=table.fixed,
        )
    )


def _check_chosen(tables: list[Table], reading: Reading) -> None:
    """Refuse a correction that points at nothing, as it would otherwise be lost in silence."""
    names = [table.name for table in tables]
    for name in reading.options.tables.keys() - set(names):
        raise ColumnError(f"There is no table named '{name}'. There are {listing(names)}.")
    titles = {title.casefold() for table in tables for title in table.header}
    for name, title in reading.options.columns.items():
        if title and title.casefold() not in titles:
            raise ColumnError(f"No table has a column '{title}' to take as {name}.")


def _assign(tables: list[Table], contents: Contents, reading: Reading) -> None:
    trips = [table for table in tables if table.kind in ("demand", "matrix")]
    chosen = _choose_trips(trips, reading)
    for table in tables:
        if table.kind == "flows":
            reading.note(f"{table.name} holds link flows, which are results, and was not used.")
        elif table.kind in ("ignore", "") or (table in trips and table is not chosen):
            if table.kind == "" and len(table.header) > 1:
                contents.unknown.append(table)
            if not table.name.casefold().endswith("read me"):
                reading.note(f"{table.name} was not used.")
        elif (rival := contents.tables.get(table.kind)) is not None:
            raise ColumnError(
                f"Both {rival.name} and {table.name} hold {table.kind}. Give only one, or have "
                f"one ignored (--tables '{table.name}=ignore')."
            )
        elif table.kind == "matrix":
            contents.tables["demand"] = matrix_as_list(table, reading)
        else:
            _check_columns(table, reading)
            contents.tables[table.kind] = table


def _choose_trips(trips: list[Table], reading: Reading) -> Table | None:
    names, wanted = [table.name for table in trips], reading.options.matrix
    if len(trips) < 2:
        if wanted and trips and wanted not in (*names, *reading.matrices):
            raise InputError(f"There is no matrix named '{wanted}'. The trips are in {names[0]}.")
        return trips[0] if trips else None
    inside = [table for table in trips if wanted and table.stated.matrix == wanted]
    reading.matrices += [name for name in names if name not in reading.matrices]
    fitting = inside or [t for t in trips if wanted in (t.name, t.name.rpartition(": ")[2])]
    if len(fitting) != 1:
        raise InputError(
            f"Several tables hold trips: {listing(names)}. Choose one (--matrix NAME)."
        )
    reading.settle("matrix", wanted, "")
    return fitting[0]


def missing_columns(kind: str, have: set[str], *, drawn: bool = False) -> list[str]:
    """The columns that a table of this kind needs, and lacks."""
    if kind != "links":
        return [name for name in _NEEDED.get(kind, ()) if name not in have]
    have = {name.removesuffix("_ab") for name in have}
    ends = ["from_node_id", "to_node_id"]
    missing = [] if drawn and not have & set(ends) else [name for name in ends if name not in have]
    if not have & {"capacity", "total_capacity", "lane_capacity"}:
        missing.append("capacity")
    if not have & {"free_flow_time", "free_speed", "delay_b"}:
        missing.append("free_flow_time")
    return missing


def _check_columns(table: Table, reading: Reading) -> None:
    drawn = table.shapes is not None or "geometry" in table
    if missing := missing_columns(table.kind, set(table.columns), drawn=drawn):
        wanted = ", ".join(missing).replace("_time", "_time (or length and free_speed)")
        lacking = [*missing, "free_speed"] if "free_flow_time" in missing else missing
        parts = [
            f"{table.name} has no column for {wanted}.",
            *dict.fromkeys(table.stated.asks.get(name, "") for name in lacking),
            f"Its columns are {listing(table.header, most=20) or 'none'}.",
            f"If one of them is meant, say which (--columns {missing[0]}=HEADER).",
        ]
        raise ColumnError(" ".join(filter(None, parts)))
    for name, question in table.stated.asks.items():
        if name not in table and name not in _ALTERNATIVES:
            reading.note(f"{table.name}: {question}")
    keys = list(map(key, table.header))
    for name, match in table.columns.items():
        for other in (at for at, text in enumerate(keys) if text == keys[match.position]):
            is_free = other not in {used.position for used in table.columns.values()}
            if is_free and not table.cells[other].equals(table.cells[match.position]):
                raise InputError(f"{table.name} has two columns named {table.title(name)}.")


def no_links_error(contents: Contents) -> InputError:
    """Why there is no link table."""
    if contents.unknown:
        return unknown_table_error(contents.unknown[0], "links")
    found = [f"{table.name} holds {kind}" for kind, table in contents.tables.items()]
    found += [f"{name} is of no known format" for name in contents.unread]
    formats = ", ".join(known.name for known in FORMATS if known.name)
    return InputError(
        f"There is no table of links{': ' if found else ''}{listing(found)}. "
        f"The formats that can be read are {formats}."
    )


def unknown_table_error(table: Table, kind: str) -> ColumnError:
    needed = missing_columns(kind, set())
    return ColumnError(
        f"No table of {kind} was recognised. {table.name} has the columns "
        f"{listing(table.header, most=20)}. If it is the one, say which columns are "
        f"{', '.join(needed)} (--columns {needed[0]}=HEADER)."
    )
