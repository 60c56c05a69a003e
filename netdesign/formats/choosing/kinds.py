"""What kind of table a table is, and whether it has the columns that its kind needs."""

from netdesign.formats.choosing.names import (
    UNHINTED,
    fit,
    is_results,
    kind_of_name,
    mentions,
    suggests_counts,
)
from netdesign.formats.files.grid import without_header
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import MODEL_KINDS, Match, key, kind_of_header, match_columns
from netdesign.formats.meaning.dialects import add_polynomial
from netdesign.formats.meaning.roads.road_defaults import REMEDY, has_default, list_road_types
from netdesign.formats.options import ColumnError, Reading, ReadOptions
from netdesign.formats.readers.matrix import is_matrix
from netdesign.model.errors import InputError, listing

_ALTERNATIVES = ("capacity", "free_flow_time", "free_speed")  # another column may stand for these
_BY_TYPE = {"capacity": "lane_capacity", "free_flow_time": "speed"}
_ENDS = ("from_node_id", "to_node_id")
_NEEDED = {
    "nodes": ("node_id",),
    "demand": ("o_zone_id", "d_zone_id", "volume"),
    "zones": ("zone_id",),
    "counts": ("count",),
    "shapes": ("geometry_id", "geometry"),
    **MODEL_KINDS,
}


def role(kind: str) -> str:
    """What a kind of table gives to the network: a matrix gives the same as a list."""
    return "demand" if kind == "matrix" else kind


def classify(table: Table, options: ReadOptions) -> None:
    """Set a table's kind and its columns."""
    table.kind = options.tables.get(table.name) or table.kind or _kind(table, options)
    if table.kind != "matrix":
        if table.header_row is not None:
            without_header(table)
        table.header = [title or f"column {at + 1}" for at, title in enumerate(table.header)]
        table.kind = table.kind or kind_of_header(table.header, options.columns)
    chosen = dict.fromkeys(table.stated.aside, "") | {name: name for name in table.stated.kept}
    chosen |= {} if table.fixed else options.columns
    table.columns = match_columns(table.header, table.kind, chosen)
    if table.kind == "links":
        add_polynomial(table)
    if table.kind == "demand" and len(table.header) == 3 and lacking(table) == ["volume"]:
        (free,) = {0, 1, 2} - {match.position for match in table.columns.values()}
        if "volume" not in chosen and not is_results(table.header[free]):
            table.columns["volume"] = Match(free, is_guess=True)


def _kind(table: Table, options: ReadOptions) -> str:
    by_name = kind_of_name(table.name)
    if _is_counts(table, options):
        return "counts"
    if likely := table.likely:  # a layer of lines, points or areas
        return _zones(table) if likely != "links" and by_name == "zones" else likely
    by_header = kind_of_header(table.header, options.columns)
    if by_name in MODEL_KINDS:
        is_ours = match_columns(table.header, by_name).keys() & {*MODEL_KINDS[by_name]}
        return "demand" if by_header == "demand" else by_name if is_ours else "ignore"
    if by_header in MODEL_KINDS:  # under another name, such a table may well hold counts
        return "ignore"
    if is_matrix(table):
        return "matrix"
    has_ends = {"fromnodeid", "tonodeid"} <= set(map(key, table.header))
    if by_name == "ignore" and not (by_header == "demand" or (by_header == "links" and has_ends)):
        return "ignore"
    is_zone_list = mentions(table.name, "zones") and len(table.header) == 2
    if (by_name == "zones" or is_zone_list) and by_header in ("nodes", ""):
        return _zones(table)
    if by_name == "links" and by_header == "demand" and has_ends:
        return "links"
    if by_name == "demand" and by_header == "flows":
        return "demand"
    is_network = (
        fit(table.name, "links") < UNHINTED
        and set(_ENDS) <= match_columns(table.header, "links").keys()
    )
    return by_header or by_name or ("links" if is_network else "")


def _is_counts(table: Table, options: ReadOptions) -> bool:
    """Counts name their links, or else are points under a name that says what they are."""
    found = match_columns(table.header, "counts", options.columns)
    if "count" not in found or table.likely == "links":
        return False
    if kind_of_header(table.header, options.columns) in ("links", "demand"):
        return False
    is_placed = bool(table.likely) or "geometry" in found or {"x_coord", "y_coord"} <= found.keys()
    return "link_id" in found or (is_placed and suggests_counts(table.name))


def _zones(table: Table) -> str:
    """A table that is named for zones is of use if it has their ids, and more."""
    found = match_columns(table.header, "zones")
    return "zones" if "zone_id" in found and (len(found) > 1 or table.likely) else "ignore"


def missing_columns(kind: str, have: set[str], *, drawn: bool = False) -> list[str]:
    """The columns that a table of this kind needs, and lacks."""
    if kind != "links":
        return [name for name in _NEEDED.get(kind, ()) if name not in have]
    have = {name.removesuffix("_ab") for name in have}
    missing = (
        [] if drawn and not have & set(_ENDS) else [name for name in _ENDS if name not in have]
    )
    if not have & {"capacity", "total_capacity", "lane_capacity"}:
        missing.append("capacity")
    if not have & {"free_flow_time", "free_speed", "delay_b"}:
        missing.append("free_flow_time")
    return missing


def lacking(table: Table) -> list[str]:
    drawn = table.shapes is not None or "geometry" in table
    return missing_columns(table.kind, set(table.columns), drawn=drawn)


def check_columns(table: Table, reading: Reading) -> None:
    """Refuse a table that lacks a needed column, or has two that differ under one name."""
    missing = lacking(table)
    if table.kind == "links" and missing and set(missing) <= _BY_TYPE.keys():
        list_road_types(table, reading)
        reading.blanks |= dict.fromkeys(("lane_capacity", "speed", "lanes"), True)
        missing = [n for n in missing if not has_default(reading, _BY_TYPE[n])]
    if missing:
        wanted = ", ".join(missing).replace("_time", "_time (or length and free_speed)")
        asked = [*missing, "free_speed"] if "free_flow_time" in missing else missing
        parts = [
            f"{table.name} has no column for {wanted}.",
            *dict.fromkeys(table.stated.asks.get(name, "") for name in asked),
            f"Its columns are {listing(table.header, most=20) or 'none'}.",
            f"If one of them is meant, say which (--columns {missing[0]}=HEADER).",
            REMEDY if reading.blanks else "",
        ]
        raise ColumnError(" ".join(filter(None, parts)))
    for name, question in table.stated.asks.items():
        if name not in (*table.columns, *_ALTERNATIVES) and not has_default(reading, name):
            reading.note(f"{table.name}: {question}")
    if guessed := [f"{table.title(n)} as {n}" for n, m in table.columns.items() if m.is_guess]:
        reading.note(f"{table.name}: these columns were taken by a guess: {listing(guessed)}.")
    keys = list(map(key, table.header))
    for name, match in table.columns.items():
        for other in (at for at, text in enumerate(keys) if text == keys[match.position]):
            is_free = other not in {used.position for used in table.columns.values()}
            if is_free and not table.cells[other].equals(table.cells[match.position]):
                raise InputError(f"{table.name} has two columns named {table.title(name)}.")
