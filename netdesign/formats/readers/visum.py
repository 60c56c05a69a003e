"""A Visum network file (.net), as cars see it.

Zones are numbered apart from nodes, so each becomes a node of its own, and its connectors become
links of constant time. Both directions of a link share a number, so the second gets a suffix.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.records import GIVE_DELAY, Records, filled, known_crs, turn
from netdesign.formats.files.sources import File
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table
from netdesign.formats.files.text import decode_rows, start_of
from netdesign.formats.meaning.roads.links import REVERSE_SUFFIX
from netdesign.formats.options import Reading, counted
from netdesign.formats.readers.visum_blocks import Block, read_blocks
from netdesign.model.errors import InputError, listing

Blocks = dict[str, Block]
Row = dict[str, str]
Between = dict[tuple[str, str], list[str]]  # two nodes -> the ids of the links between them

_START = re.compile(r"(?:\s*+\*.*)*+\s*\$(VISION|VERSION:)", re.IGNORECASE)
_OURS = {
    "FROMNODENO": "from_node_id",
    "TONODENO": "to_node_id",
    "TYPENO": "link_type",
    "NUMLANES": "lanes",
}
_CAR = re.compile(r"\b(cars?|pkw|auto\w*|sov|miv|kfz|voitures?|vp|vl)\b", re.IGNORECASE)
_NO_CAR = re.compile(r"walk|ped|foot|fu(ß|ss)|bike|cycl|rad|hgv|lkw|truck|lorry", re.IGNORECASE)
# Public transport, other transport systems, and the settings of simulation and junction analysis.
_NO_CONCERN = re.compile(r"^TSYSSET$|PUTSYS|OEVSYS|^TOLL_PRTSYS|^ICA|^SBA")
_ASKS = {
    "capacity": "Visum keeps it in CAPPRT.",
    "free_speed": "Visum keeps the speed in V0PRT.",
    "alpha": f"Visum's volume-delay functions are not in a network file. {GIVE_DELAY}",
}


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    blocks = read_blocks(file.name, decode_rows(file, reading))
    if not blocks["LINK"].lines:
        return []
    facts = {
        title: cell
        for name in ("NETWORK", "VERSION")
        for _, row in blocks[name].rows()
        for title, cell in row.items()
    }
    cars = _car_systems(blocks, reading)
    nodes, points = _nodes(file.name, blocks)
    links = Records(file.name, "links")
    between = _add_roads(links, blocks, points, cars, reading)
    _add_connectors(links, blocks["CONNECTOR"], cars, reading)
    if not len(links):
        raise InputError(f"{file.name} has no link for {listing(cars)} (--car-uses CODE).")
    _note_unused(file.name, blocks, reading)
    length, speed = ("mi", "mph") if facts.get("UNIT", "").upper() == "MI" else ("km", "km/h")
    stated = Stated(
        by="Visum",
        crs=known_crs(facts.get("PROJECTIONDEFINITION", "")),
        units={"length": length, "free_speed": speed, "free_flow_time": "min"},
        asks=_ASKS,
        kept=("free_flow_time",) if blocks["CONNECTOR"].lines else (),
        capacity_per_lane=False,
        two_way=False,
        lengths_fit_map=False,
        tolls_need_weight=True,
    )
    return [links.table(stated), *filled(nodes, _turns(blocks["TURN"], between, cars))]


def _systems(row: Row) -> list[str]:
    return [code.strip().upper() for code in row.get("TSYSSET", "").split(",") if code.strip()]


def _is_open(row: Row, cars: list[str]) -> bool:
    return "TSYSSET" not in row or any(code in cars for code in _systems(row))


def _car_systems(blocks: Blocks, reading: Reading) -> list[str]:
    """The codes of the cars' transport systems: as chosen, or the likeliest private one."""
    if "TSYSSET" not in blocks["LINK"].header:
        return []
    used = Counter(code for _, row in blocks["LINK"].rows() for code in _systems(row))
    listed = {row["CODE"].upper(): row for _, row in blocks["TSYS"].rows()}

    def merit(code: str) -> tuple[bool, ...]:
        row = listed.get(code, {})
        words = f"{code} {row.get('NAME', '')}"
        is_private = row.get("TYPE", "PRT").upper() in ("PRT", "IV")
        return is_private, bool(_CAR.search(words)), not _NO_CAR.search(words), code in ("C", "P")

    best = max(used, key=lambda code: (merit(code), used[code]), default="C")
    chosen = reading.settle("car_uses", best, "the likeliest transport system")
    if len(used) > 1 and reading.options.car_uses is None:
        reading.note(
            f"{blocks['LINK'].file}: of the transport systems {listing(sorted(used), most=12)}, "
            f"{best} was taken to mean cars. If that is wrong, say which (--car-uses)."
        )
    return _systems({"TSYSSET": chosen})


def _nodes(file: str, blocks: Blocks) -> tuple[Records, dict[str, str]]:
    """The nodes and the zones, and each node's point as in WKT."""
    nodes, points = Records(file, "nodes"), {}
    for name in ("NODE", "ZONE"):
        for number, row in blocks[name].rows():
            x, y = row.get("XCOORD", ""), row.get("YCOORD", "")
            cells = {"node_id": row["NO"], "x_coord": x, "y_coord": y}
            if name == "ZONE":
                cells |= {"node_id": f"Z{row['NO']}", "zone_id": row["NO"], "is_centroid": "1"}
            nodes.add(number, cells)
            points[cells["node_id"]] = f"{x} {y}"
    return nodes, points


def _size(cell: str) -> float:
    """The number in front of a cell's unit; infinite if there is none."""
    return float(found[0]) if (found := re.match(r"\d+(\.\d*)?", cell)) else float("inf")


def _roads(blocks: Blocks, cars: list[str]) -> Iterator[tuple[int, Row]]:
    """The links with an id each, their type's values where they have none, and the cars' speed."""
    types = {row["NO"]: row for _, row in blocks["LINKTYPE"].rows()}
    seen = set()
    for position, (number, row) in enumerate(blocks["LINK"].rows(), start=1):
        link = row.pop("NO", str(position))
        row = {"link_id": link + REVERSE_SUFFIX * (link in seen)} | row
        seen.add(link)
        usual = types.get(row.get("TYPENO", ""), {})
        for title in ("NUMLANES", "CAPPRT", "V0PRT"):
            if title in usual and not row.get(title):
                row[title] = usual[title]
        if row.get("V0PRT") and (most := usual.get(f"VMAX_PRTSYS({''.join(cars[:1])})")):
            row["V0PRT"] = most if 0 < _size(most) < _size(row["V0PRT"]) < 1e9 else row["V0PRT"]
        yield number, row


def _add_roads(
    links: Records, blocks: Blocks, points: dict[str, str], cars: list[str], reading: Reading
) -> Between:
    bends = defaultdict(list)
    for _, row in blocks["LINKPOLY"].rows():
        bends[row["FROMNODENO"], row["TONODENO"]].append(f"{row['XCOORD']} {row['YCOORD']}")
    between: Between = defaultdict(list)
    shut, ours = [], _OURS | {f"TOLL_PRTSYS({code})": "toll" for code in cars[:1]}
    unwanted = set(filter(_NO_CONCERN.search, blocks["LINK"].header)) - ours.keys()
    needed = [("capacity", "CAPPRT"), ("free_speed", "V0PRT")]
    blocking = [reading.options.columns.get(name, title).upper() for name, title in needed]
    for number, row in _roads(blocks, cars):
        if not _is_open(row, cars) or any(_size(row.get(title, "")) == 0 for title in blocking):
            shut.append(number)
            continue
        tail, head = row["FROMNODENO"], row["TONODENO"]
        between[tail, head].append(row["link_id"])
        inner = bends.get((tail, head)) or bends.get((head, tail), [])[::-1]
        if inner and tail in points and head in points:
            row["geometry"] = f"LINESTRING ({', '.join([points[tail], *inner, points[head]])})"
        if (time := row.pop("T0PRT", "")) and "free_speed" not in reading.options.columns:
            row["free_flow_time"] = str(blocks["LINK"].minutes(number, time) or "")
        links.add(number, {ours.get(t, t): cell for t, cell in row.items() if t not in unwanted})
    if shut:
        reading.note(
            f"{links.name}: {counted(len(shut), 'link')} left out, being closed to cars or having "
            f"a capacity or speed of 0 (the first is row {shut[0]})."
        )
    return between


def _add_connectors(links: Records, block: Block, cars: list[str], reading: Reading) -> None:
    times = [f"T0_TSYS({code})" for code in cars if f"T0_TSYS({code})" in block.header]
    if block.lines and not times:
        reading.note(f"{block.file} gives no time for cars on connectors, so they take none.")
    for number, row in block.rows():
        zone, node, ways = f"Z{row['ZONENO']}", row["NODENO"], row["DIRECTION"].upper()
        if not re.fullmatch("[OQ]?[DZ]?", ways) or not ways:
            raise InputError(f"{block.file}, row {number}: a connector's direction is O or D.")
        for ends, letters in (((zone, node), "OQ"), ((node, zone), "DZ")):
            if set(ways) & set(letters) and (not cars or _is_open(row, cars)):
                cells = {
                    "link_id": "-".join(ends),
                    "from_node_id": ends[0],
                    "to_node_id": ends[1],
                    "link_type": "connector",
                    "LENGTH": row.get("LENGTH", ""),
                    "free_flow_time": block.minutes(number, row[times[0]]) if times else 0,
                    "delay_scale": 0,
                }
                links.add(number, cells)


def _turns(block: Block, between: Between, cars: list[str]) -> Records:
    turns = Records(block.file, "turns")
    for number, row in block.rows():
        banned = bool(cars) and not _is_open(row, cars)
        minutes = 0.0 if banned else block.minutes(number, row.get("T0PRT", ""))
        for start in between[row["FROMNODENO"], row["VIANODENO"]] if banned or minutes else ():
            for end in between[row["VIANODENO"], row["TONODENO"]]:
                turns.add(number, turn(start, end, minutes=minutes, banned=banned))
    return turns


def _note_unused(file: str, blocks: Blocks, reading: Reading) -> None:
    def has(name: str, *titles: str) -> bool:
        rows = blocks[name].rows() if set(titles) & set(blocks[name].header) else ()
        return any(0 < _size(row.get(title, "0")) < 1e9 for _, row in rows for title in titles)

    found = {
        "the turns of main nodes": bool(blocks["MAINTURN"].lines),
        "the delays at nodes": has("NODE", "T0PRT"),
        "the fixed shares of connectors": has("ZONE", "SHAREPRTORIG", "SHAREPRTORIG(IV)"),
    }
    if unused := [what for what, is_there in found.items() if is_there]:
        reading.note(f"{file}: {listing(unused)} were not used.")


FORMAT = Format("Visum", lambda file: bool(_START.match(start_of(file))), _read)
