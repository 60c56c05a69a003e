"""Reading TNTP, the text format of the Transportation Networks collection.

A net, trips, node or flow file is told from its content, and becomes a table like any other.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.grid import columns_of_rows
from netdesign.formats.files.numbers import parse_number
from netdesign.formats.files.sources import File
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table
from netdesign.formats.files.text import decode_rows, start_of
from netdesign.formats.meaning.columns import key, kind_of_header, match_columns
from netdesign.formats.options import Reading
from netdesign.model.errors import InputError

LINK_HEADER = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_MOST_COLUMNS, _HEAD_ROWS = 100, 2000
_START = 200_000  # bytes in which the kind of file and its tags are sought
_TAG = re.compile(r"^[ \t\"]*<([A-Za-z][A-Za-z _]+)>(.*)$", re.MULTILINE)
_ORIGIN = re.compile(r"^[ \t]*origin[ \t]*\d+[ \t]*(\d+[ \t]*:.*)?$", re.IGNORECASE | re.MULTILINE)
_NODE_ROW = re.compile(r"\s*\d+(\s+[+-]?[\d.,]+(e[+-]?\d+)?){2}\s*;?\s*", re.IGNORECASE)
_NUMBER_TAGS = {
    "numberofzones": "zone_count",
    "numberoflinks": "row_count",
    "firstthrunode": "first_through_node",
    "totalodflow": "total_trips",
    "tollfactor": "toll_weight",
    "distancefactor": "distance_weight",
}
_RULES = Stated(
    by="TNTP",
    aside=("free_speed",),  # a speed limit, from which no time follows
    capacity_per_lane=False,
    two_way=False,
    lengths_fit_map=False,
    needs_capacity=True,  # the formula divides by it all the same
    tolls_need_weight=True,
    spells_out_zeros=True,
)


def _kind(file: File) -> tuple[str, dict[str, str]]:
    """The kind of table in a file, which is "" if it is not TNTP; and its tags."""
    start = start_of(file, _START)
    tags = {key(tag): value.strip() for tag, value in _TAG.findall(start)}
    first = [line for line in start.split("\n")[:30] if line.strip()]
    if _ORIGIN.search(start) or "totalodflow" in tags:
        return "demand", tags
    if _is_flows(first):
        return "flows", tags
    if {"numberoflinks", "numberofnodes", "firstthrunode"} & tags.keys() or _has_header(first):
        return "links", tags
    return "nodes" if _is_nodes(file.name, first) else "", tags


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    kind, tags = _kind(file)
    if kind == "flows":
        return [Table(file.name, [], [], np.arange(0), kind=kind, fixed=True)]
    parse = {"demand": _trips, "links": _links, "nodes": _nodes}[kind]
    table = parse(file.name, _unix(decode_rows(file, reading)))
    original = match_columns(_link_header(tags.get("originalheader", "")) or [], "links")
    units = {name: match.unit for name, match in original.items()}
    table.stated = replace(_RULES, units=units, **_numeric_tags(file.name, tags))
    table.decimal = reading.options.decimal
    return [table]


def _unix(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _numeric_tags(name: str, tags: dict[str, str]) -> dict[str, Any]:
    numbers = {}
    for tag, entry in _NUMBER_TAGS.items():
        if words := tags.get(tag, "").partition("~")[0].replace(";", " ").split():
            value = parse_number(words[0], "point")
            value = parse_number(words[0], "comma") if value is None else value
            if value is None or not 0 <= value < np.inf:
                raise InputError(f"{name}: the metadata holds '{words[0]}' where a number belongs.")
            numbers[entry] = value
    return numbers


def _is_flows(first: list[str]) -> bool:
    titles = (line.casefold().strip("~ \t;").split() for line in first)
    return any(words[2:] == ["volume", "cost"] for words in titles)


def _has_header(first: list[str]) -> bool:
    return any(line.lstrip()[0] == "~" and _link_header(line) for line in first)


def _is_nodes(name: str, first: list[str]) -> bool:
    rows = [line for line in first if line.lstrip()[0] not in "~<"]
    if not rows or not all(map(_NODE_ROW.fullmatch, rows[1:])):
        return False
    if _NODE_ROW.fullmatch(rows[0]):
        return "node" in name.casefold() or len({row.split()[0] for row in rows}) == len(rows)
    return list(map(key, rows[0].replace(";", " ").split())) == ["node", "x", "y"]


def _link_header(line: str) -> list[str] | None:
    """The column names in a comment line, if it has them."""
    line = line[:2000].strip().strip("~; \t")
    joined = re.sub(
        r"(?i)\b(init|term|tail|head|free|flow|speed|link) (?=node|flow|time|limit|type)",
        r"\1_",
        line,
    )
    for names in (re.split(r"\s*\t\s*", line), re.split(r"\s+(?![(\s])", joined)):
        if kind_of_header(["init_node", "term_node", *names[2:]]) == "links" and len(names) > 3:
            found = match_columns(names, "links")
            if {"from_node_id", "to_node_id", "capacity"} <= found.keys():
                return names
            if found.keys() >= {"capacity", "length"} and found["capacity"].position == 2:
                return ["init_node", "term_node", *names[2:]]
    return None


def _links(name: str, text: str) -> Table:
    limits.check_limit(name, text.count("\n"), 2 * limits.MAX_LINKS, "rows")
    header, numbers = LINK_HEADER.split(), []
    lines: list[str] = []
    for number, raw in enumerate(text.split("\n"), start=1):
        line = raw.strip()
        if line.startswith(("~", "<", "#")):
            is_head = not lines and number < _HEAD_ROWS
            if is_head and "~" in line and not key(line).startswith("originalheader"):
                header = _link_header(line.partition("~")[2]) or header
        elif line := line.partition("~")[0].rstrip("; \t"):
            if not lines and number < _HEAD_ROWS and (names := _link_header(line)):
                header = names
            elif lines or line[0].isdecimal():  # anything else above the links is a title
                lines.append(line)
                numbers.append(number)
    cells = columns_of_rows(name, (_link_cells(line, len(header)) for line in lines))
    header = (header + [""] * len(cells))[: len(cells) or None]
    cells = cells or [pa.array([], pa.string()) for _ in header]
    return Table(name, header, cells, np.array(numbers, dtype=np.int64), kind="links")


def _link_cells(line: str, width: int) -> list[str]:
    """A row's cells. Where tabs separate them, an empty one keeps its place."""
    cells = line.split(maxsplit=_MOST_COLUMNS)
    if len(cells) < width and len(by_tab := line.split("\t")) == width:
        return by_tab
    return cells


def _nodes(name: str, text: str) -> Table:
    limits.check_limit(name, text.count("\n"), 2 * limits.MAX_LINKS, "rows")
    rows = {
        number: words[:3]
        for number, line in enumerate(text.split("\n"), start=1)
        if (words := line.partition("~")[0].replace(";", " ").split())
        and not words[0].startswith("<")
        and key(words[0]) != "node"
    }
    cells = columns_of_rows(name, ([*words, "", ""][:3] for words in rows.values()))
    cells = cells or [pa.array([], pa.string())] * 3
    return Table(name, ["node", "x", "y"], cells, np.array(list(rows), dtype=int), kind="nodes")


def _trips(name: str, text: str) -> Table:
    """The blocks `Origin 1` / `2 : 100; 3 : 50;` as a list of pairs, a column at a time."""
    limits.check_limit(name, text.count(":"), limits.MAX_PAIRS, "pairs")
    limits.check_limit(name, text.count("\n"), limits.MAX_PAIRS, "rows")
    lines = pc.split_pattern(pa.array([text]), "\n").flatten()
    lines = pc.replace_substring_regex(lines, r"[~<#].*", "")
    origins = pc.extract_regex(lines, r"(?i)^\s*origin\s*(?P<zone>[^\s:;]+)")
    is_origin = np.asarray(origins.is_valid())
    block = np.cumsum(is_origin) - 1
    lines = pc.replace_substring_regex(lines, r"(?i)^\s*origin\s*[^\s:;]+", "")
    # Above the first origin, a line that does not begin like trips is a title.
    is_title = (block < 0) & ~np.asarray(pc.match_substring_regex(lines, r"^\s*\d+\s*:"))
    lines = pc.if_else(pa.array(is_title), "", lines)
    entry = r"[^\s:;]+\s*:\s*[^\s:;]+"
    is_sound = pc.match_substring_regex(lines, rf"^[\s;]*({entry}([\s;]+{entry})*[\s;]*)?$")
    if len(wrong := np.flatnonzero(~np.asarray(is_sound) | ((block < 0) & ~is_title))):
        raise InputError(
            f"{name}, row {wrong[0] + 1}: trips are written as 'destination : trips;' under a "
            f"line 'Origin zone', and this row reads '{lines[wrong[0]].as_py().strip()[:60]}'."
        )
    line = np.repeat(np.arange(len(lines), dtype=np.int32), pc.count_substring(lines, ":"))
    zones = origins.filter(origins.is_valid()).field("zone")
    origin = pa.DictionaryArray.from_arrays(block.astype(np.int32)[line], zones)
    header = ["origin", "destination", "trips"]
    cells = [origin, *_entries(lines)]
    return Table(name, header, cells, line + 1, kind="demand", fixed=True)


def _entries(lines: pa.Array) -> list[pa.Array]:
    """The destinations and the trips on sound lines."""
    spaced = pc.replace_substring(pc.replace_substring(lines, ":", " "), ";", " ")
    words = pc.ascii_split_whitespace(spaced).flatten()
    words = words.filter(pc.not_equal(words, ""))
    return [words.take(np.arange(side, len(words), 2, dtype=np.int32)) for side in (0, 1)]


FORMAT = Format("TNTP", lambda file: bool(_kind(file)[0]), _read)
