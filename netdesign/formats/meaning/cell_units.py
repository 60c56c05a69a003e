"""Units that are written in the cells, as in `1.5km`, `30 mph` and `1min 20s`."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netdesign.formats.files.numbers import format_number, parse_number
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import key, unit_named
from netdesign.formats.meaning.sides import SIDES
from netdesign.formats.options import LENGTHS, METRES_PER_SECOND, Reading
from netdesign.model.units import SECONDS

# Our column name -> the option that names its unit, and the size of each unit.
MEASURES = {
    "length": ("length_unit", LENGTHS),
    "free_speed": ("speed_unit", METRES_PER_SECOND),
    "free_flow_time": ("time_unit", SECONDS),
    "capacity": ("", {"veh/h": 1.0}),
}
_PART = re.compile(r"([+-]?\d[\d.,]{0,30})\s*([^\W\d_][^\d]{0,30})")


def without_cell_units(table: Table, reading: Reading) -> Table:
    """The table with plain numbers in such columns, each measure in one unit."""
    table = replace(table, cells=list(table.cells), columns=dict(table.columns))
    for name, (option, sizes) in MEASURES.items():
        columns = [name + side for side in ("", *SIDES) if name + side in table]
        if any(_has_letters(table.cells[table.columns[column].position]) for column in columns):
            chosen = getattr(reading.options, option, None)
            _convert(table, columns, sizes, chosen or table.unit(name), reading)
    return table


def _has_letters(cells: pa.Array) -> bool:
    is_text = pa.types.is_string(cells.type)
    return is_text and bool(pc.any(pc.match_substring_regex(cells, r"(?i)\d\s*[a-df-z]")).as_py())


def _split(label: str, sizes: dict[str, float]) -> tuple[str, str]:
    """A cell's number and its unit; the cell itself and "" if it has no unit that fits."""
    parts = [(number, unit_named(unit)) for number, unit in _PART.findall(label[:100])]
    if not parts or _PART.sub("", label).strip() or any(unit not in sizes for _, unit in parts):
        return label, ""
    if len(parts) == 1:
        return parts[0]
    values = [parse_number(number, "point") for number, _ in parts]
    if None in values:
        return label, ""
    last = parts[-1][1]
    total = sum(
        (value or 0.0) * sizes[unit] for value, (_, unit) in zip(values, parts, strict=True)
    )
    return format_number(total / sizes[last]), last


def _convert(
    table: Table, columns: list[str], sizes: dict[str, float], bare: str, reading: Reading
) -> None:
    """`bare` is the unit of the cells that name none, if that is known."""
    units = {}
    for column in columns:
        labels, codes = table.coded(column, is_id=False)
        split = [_split(label, sizes) for label in labels]
        numbers = pa.array([number for number, _ in split], pa.string()).take(codes)
        table.cells[table.columns[column].position] = numbers
        units[column] = np.array([unit for _, unit in split], dtype=object)[codes]
    values = {column: table.numbers(column) for column in columns}
    written = Counter(unit for c in columns for unit in units[c][np.nan_to_num(values[c]) != 0])
    has_bare = written.pop("", 0) > 0
    if not written:
        return
    if bare not in sizes:
        is_osm = key(table.title(columns[0])).startswith("maxspeed")
        bare = "km/h" if is_osm and has_bare else written.most_common(1)[0][0]
        if has_bare:
            title = table.title(columns[0])
            reading.note(f"{table.name}: cells of {title} that name no unit were read as {bare}.")
    for column in columns:
        factors = np.array([sizes[unit or bare] / sizes[bare] for unit in units[column]])
        table.cells[table.columns[column].position] = pa.array(values[column] * factors)
        table.columns[column] = table.columns[column]._replace(unit=bare, in_cells=True)
