"""Trips as a square matrix, with origins down the side and destinations along the top."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from netdesign.formats.files.ids import TOTAL, clean, positions
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table, text_column
from netdesign.formats.files.words import Words
from netdesign.formats.meaning.columns import Match
from netdesign.formats.options import Reading
from netdesign.model.arrays import Floats, Ints
from netdesign.model.errors import InputError


def _labels(table: Table) -> tuple[list[str], list[str]]:
    down = [clean(cell, is_id=True) for cell in table.cells[0].to_pylist()]
    return down, [clean(title, is_id=True) for title in table.header[1:]]


def is_matrix(table: Table) -> bool:
    """Whether zone numbers run along the top, or labels that also run down the side."""
    if len(table.header) < 2 or not 0 < len(table) <= 4 * len(table.header):
        return False
    down, along = _labels(table)
    shared = int((positions(down, along) >= 0).sum())
    numbered = not table.header[0][:1].isdecimal() and all(label.isdecimal() for label in along)
    return numbered or (shared > 1 and shared > min(len(down), len(along)) / 2)


def pair_table(
    name: str, zones: Sequence[Sequence[str]], ends: Sequence[Ints], volume: pa.Array, rows: Ints
) -> Table:
    """A list of pairs, from the labels of both sides and each pair's position among them."""
    cells = [
        pa.DictionaryArray.from_arrays(end.astype(np.int32), text_column(labels))
        for labels, end in zip(zones, ends, strict=True)
    ]
    columns = {"o_zone_id": Match(0), "d_zone_id": Match(1), "volume": Match(2)}
    header = ["origin", "destination", "trips"]
    table = Table(name, header, [*cells, volume], rows, kind="demand", fixed=True, columns=columns)
    table.stated = Stated(spells_out_zeros=True)
    return table


def pairs_of_words(name: str, origins: Words, destinations: Words, volume: Floats) -> Table:
    """A list of pairs, from the words that name each pair's zones."""
    (down, origin), (along, destination) = origins.coded(), destinations.coded()
    return pair_table(name, (down, along), (origin, destination), pa.array(volume), origins.rows)


def matrix_as_list(table: Table, reading: Reading) -> Table:
    """A matrix as a list of pairs, without its row and column of totals."""
    if len(table.header) < 2:
        raise InputError(f"{table.name} is no matrix: it has a single column.")
    sides = _labels(table)
    kept = []
    for labels, side in zip(sides, ("origin", "destination"), strict=True):
        zones = [at for at, label in enumerate(labels) if not TOTAL.fullmatch(label)]
        if len(zones) < len(labels):
            reading.note(f"{table.name}: the totals of the matrix were left out.")
        seen: set[str] = set()
        for at in zones:
            if not labels[at] or labels[at] in seen:
                place = table.place(at) if side == "origin" else f"{table.name}, header"
                cause = f"{labels[at]} is there twice" if labels[at] else "is blank"
                raise InputError(
                    f"{place}: the {side} {cause}. A matrix needs each zone's id once down its "
                    "first column and once along its first row."
                )
            seen.add(labels[at])
        kept.append(np.array(zones, dtype=np.int32))
    origin, destination = np.repeat(kept[0], len(kept[1])), np.tile(kept[1], len(kept[0]))
    volume = pa.concat_arrays(table.cells[1:]).take(destination * len(table) + origin)
    pairs = pair_table(table.name, sides, (origin, destination), volume, table.rows[origin])
    pairs.separator, pairs.decimal = table.separator, table.decimal
    return pairs
