"""Emme's transaction files: the base network, turns and full matrices.

A row `t NAME` starts a section. In it, `a` adds a record, whose fields are in a fixed order or
named as `ul1=5`. Rows that start with c or / are comments. A link's id is `i-j`, as in Emme.
"""

import re
from collections.abc import Iterator

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.records import GIVE_DELAY, Records, filled, turn
from netdesign.formats.files.sources import File
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table
from netdesign.formats.files.text import decode_rows, start_of
from netdesign.formats.files.words import with_line_feeds
from netdesign.formats.options import Reading, counted
from netdesign.formats.readers.emme_matrix import read_matrices
from netdesign.model.errors import InputError

_SECTIONS = (
    "nodes|links|turns|matrices|modes|vehicles|lines|functions|linkvertices|groups"
    "|extra_attributes|network_fields"
)
_START = re.compile(
    rf"(?:\s*+[c/].*)*+\s*(t[ \t]+({_SECTIONS})([ \t]+init)?\s*$|inode\W+(jnode\W+)?@)",
    re.IGNORECASE | re.MULTILINE,
)
_SECTION = re.compile(r"^[ \t]*t[ \t]+(\w+).*", re.IGNORECASE | re.MULTILINE)
# Each section's fields in their order: our title, and how Emme's keyword for it starts.
_FIELDS = {
    "nodes": "node_id=i x_coord=x y_coord=y ui1=ui1 ui2=ui2 ui3=ui3 label=lab",
    "links": "from_node_id=i to_node_id=j length=len modes=mod type=typ lanes=lan vdf=vdf "
    "ul1=ul1 ul2=ul2 ul3=ul3",
    "turns": "at=at from=fr to=to tpf=tpf up1=up1 up2=up2 up3=up3",
}
_NEEDED = {"nodes": 3, "links": 4, "turns": 4}
_WHERE = (
    "Emme has no fixed place for capacity and speed. The model's functions say which of ul1, ul2 "
    "and ul3 (Data1 to Data3) hold them, as in --columns capacity=ul3,free_speed=ul2, and whether "
    "capacity is per lane (--capacity-per-lane)."
)
_STATED = Stated(
    by="Emme",
    two_way=False,
    asks={
        **dict.fromkeys(("capacity", "free_speed"), _WHERE),
        "alpha": "Emme's volume-delay functions are not read. To tell links apart by their "
        f"function, take it as their type (--columns link_type=vdf). {GIVE_DELAY}",
    },
)


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    text = with_line_feeds(decode_rows(file, reading))
    nodes, links, turns = (Records(file.name, kind) for kind in _FIELDS)
    matrices, penalties = [], 0
    for section, first, body in _sections(file.name, text):
        if section == "matrices":
            matrices += read_matrices(file.name, body, first)
        for row, code, cells in _records(file.name, section, body, first):
            if section == "nodes":
                zone = cells["node_id"] if code == "a*" else ""
                nodes.add(row, cells | {"zone_id": zone, "is_centroid": int(bool(zone))})
            elif section == "links":
                ends = cells["from_node_id"], cells["to_node_id"]
                for tail, head in (ends, ends[::-1]) if code == "a=" else (ends,):
                    own = {"link_id": f"{tail}-{head}", "from_node_id": tail, "to_node_id": head}
                    links.add(row, own | cells | own)
            elif cells["tpf"] == "0":
                start, end = f"{cells['from']}-{cells['at']}", f"{cells['at']}-{cells['to']}"
                turns.add(row, turn(start, end, banned=True))
            else:
                penalties += cells["tpf"] != "-1"
    if penalties:
        reading.note(
            f"{file.name}: the penalty functions of {counted(penalties, 'turn')} were not used."
        )
    if len(matrices) == 1:
        matrices[0].name = file.name
    return [*([links.table(_STATED)] if len(links) else []), *filled(nodes, turns), *matrices]


def _sections(file: str, text: str) -> Iterator[tuple[str, int, str]]:
    """Each section's name, the row of its title, and the text after that."""
    before, *parts = _SECTION.split(text, limits.MAX_COLUMNS + 1)
    limits.check_limit(file, len(parts) // 2, limits.MAX_COLUMNS, "sections or more")
    row = before.count("\n") + 1
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        yield name.casefold(), row, body
        row += body.count("\n")


def _records(
    file: str, section: str, body: str, first: int
) -> Iterator[tuple[int, str, dict[str, str]]]:
    """Each record's row, code and fields. A row without a code has that of the row before."""
    if section not in _FIELDS:
        return
    limits.check_limit(f"{file}: {section}", body.count("\n"), 2 * limits.MAX_LINKS, "rows")
    keywords, code = dict(pair.split("=") for pair in _FIELDS[section].split()), "a"
    titles = list(keywords)
    for row, line in enumerate(body.split("\n"), start=first):
        own, rest = re.findall(r"^\s*([^\W\d][*=]?|)([^/]*)", line)[0]
        if own[:1] in ("c", "C") or not rest.strip():
            continue
        code, cells, position = own.casefold() or code, {}, 0
        if code[0] != "a":
            raise InputError(
                f"{file}, row {row}: '{code}' changes a network that is in Emme, and only 'a', "
                "which adds, can be read. Export the whole base network."
            )
        for word, value in re.findall(r"(?:(\w{1,20})\s*=\s*)?('[^']*'|[^\s,]+)", rest):
            if word:
                starts = (word.casefold().startswith(start) for start in keywords.values())
                position = next((at for at, fits in enumerate(starts) if fits), len(titles))
            if position < len(titles):
                cells[titles[position]] = value.strip("'")
            elif word or section != "nodes":  # a label may have blanks
                raise InputError(f"{file}, row {row}: '{(word or value)[:60]}' is no field here.")
            position += 1
        if lacking := [title for title in titles[: _NEEDED[section]] if title not in cells]:
            raise InputError(f"{file}, row {row}: {lacking[0]} is missing.")
        yield row, code, cells


FORMAT = Format("Emme", lambda file: bool(_START.match(start_of(file, 2**15))), _read)
