"""The blocks of a Visum network file, under their English names."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from netdesign.formats import limits
from netdesign.formats.files.words import with_line_feeds
from netdesign.formats.meaning.columns import unit_named
from netdesign.model.errors import InputError
from netdesign.model.units import SECONDS

_GERMAN = (
    "NETZPARAMETER=NETWORK NETZ=NETWORK NETPARA=NETWORK VSYS=TSYS KNOTEN=NODE BEZIRK=ZONE "
    "STRECKENTYP=LINKTYPE STRECKE=LINK STRECKEN=LINK STRECKENPOLY=LINKPOLY ABBIEGER=TURN "
    "OBERABBIEGER=MAINTURN ANBINDUNG=CONNECTOR NR=NO TYP=TYPE TYPNR=TYPENO XKOORD=XCOORD "
    "YKOORD=YCOORD VONKNOTNR=FROMNODENO UEBERKNOTNR=VIANODENO NACHKNOTNR=TONODENO BEZNR=ZONENO "
    "KNOTNR=NODENO RICHTUNG=DIRECTION VSYSSET=TSYSSET LAENGE=LENGTH LÄNGE=LENGTH "
    "ANZFAHRSTREIFEN=NUMLANES KAPIV=CAPPRT V0IV=V0PRT T0IV=T0PRT T0_VSYS=T0_TSYS "
    "VMAX_IVSYS=VMAX_PRTSYS DEFKOORD=PROJECTIONDEFINITION PROJEKTIONSDEFINITION="
    "PROJECTIONDEFINITION ANTEIL_Q=SHAREPRTORIG ANTEILIVQ=SHAREPRTORIG EINHEIT=UNIT "
    "MAUT_IVSYS=TOLL_PRTSYS"
)
_ENGLISH = dict(pair.split("=") for pair in _GERMAN.split())
_NEEDED = {
    "LINK": "FROMNODENO TONODENO",
    "NODE": "NO",
    "ZONE": "NO",
    "CONNECTOR": "ZONENO NODENO DIRECTION",
    "TURN": "FROMNODENO VIANODENO TONODENO",
    "LINKPOLY": "FROMNODENO TONODENO XCOORD YCOORD",
    "LINKTYPE": "NO",
    "TSYS": "CODE",
    **dict.fromkeys(("VERSION", "NETWORK", "MAINTURN"), ""),
}
_DECIMAL_COMMA = re.compile(r"^([+-]?\d+),(\d+[a-z/ ]*)$")


class Block(NamedTuple):
    """A block's rows are kept as text, and split only as they are used."""

    file: str
    header: list[str]
    separator: str
    lines: list[tuple[int, str]]

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number in the file, and its cells by column."""
        for number, line in self.lines:
            cells = line.split(self.separator)
            if len(cells) != len(self.header):
                cells = _quoted(line, self.separator)
            if len(cells) < len(self.header) or any(cells[len(self.header) :]):
                raise InputError(
                    f"{self.file}, row {number}: there are {len(cells)} values, and the header "
                    f"has {len(self.header)}."
                )
            row = {title: cell.strip(' "') for title, cell in zip(self.header, cells, strict=False)}
            for title, cell in row.items() if "," in line else ():
                if "," in cell and title not in ("TSYSSET", "NAME"):
                    row[title] = _DECIMAL_COMMA.sub(r"\1.\2", cell)
            yield number, row

    def minutes(self, number: int, cell: str) -> float:
        """A time such as `1min 20s`. A bare number is in seconds."""
        parts = re.findall(r"(\d+(?:\.\d*)?) *([a-z]*) *|(.)", cell[:100].replace(",", "."))
        units = [unit_named(unit or "s") for _, unit, _ in parts]
        if any(other for *_, other in parts) or not set(units) <= SECONDS.keys():
            raise InputError(f"{self.file}, row {number}: '{cell[:60]}' is not a time.")
        return sum(float(p[0]) * SECONDS[unit] for p, unit in zip(parts, units, strict=True)) / 60


def _quoted(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _english(title: str) -> str:
    name, bracket, rest = title.strip().upper().replace("-", "_").partition("(")
    return _ENGLISH.get(name, name) + bracket + rest


def read_blocks(file: str, text: str) -> dict[str, Block]:
    """The blocks that concern roads. One that the file lacks has no rows."""
    blocks: dict[str, Block] = defaultdict(lambda: Block(file, [], ";", []))
    block = None
    for number, whole in enumerate(io.StringIO(with_line_feeds(text)), start=1):
        line = whole.rstrip("\n")
        if line.lstrip().startswith("$"):
            title, _, columns = line.strip()[1:].partition(":")
            name, block = _english(title), None
            if name in _NEEDED:
                separator = next((mark for mark in ";\t" if mark in columns), " ")
                header = [_english(t) for t in columns.split(separator) if t.strip()]
                limits.check_limit(file, len(header), limits.MAX_COLUMNS, "columns")
                if lacking := [n for n in _NEEDED[name].split() if n not in header]:
                    raise InputError(
                        f"{file}, row {number}: the table lacks {', '.join(lacking)}. Save the "
                        "network from a recent Visum, with all attributes."
                    )
                if name in blocks and blocks[name].header != header:
                    raise InputError(f"{file}, row {number}: a second table {title[:60]} starts.")
                block = blocks.setdefault(name, Block(file, header, separator, []))
        elif block and line.strip("; \t") and not line.lstrip().startswith("*"):
            block.lines.append((number, line))
            most = limits.MAX_LINKS if name in ("LINK", "NODE") else limits.MAX_PAIRS
            limits.check_limit(f"{file}: {name}", len(block.lines), most, "rows or more")
    return blocks
