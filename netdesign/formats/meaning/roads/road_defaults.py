"""Filling the blanks of a link table from the planner's defaults by road type."""

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.meaning.roads.directions import LinkRows
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats
from netdesign.model.errors import listing
from netdesign.model.road_types import ANY, SPELLING, defaults

REMEDY = f"Defaults by road type can fill blanks (--road-types '*={SPELLING}')."
_MOST_TYPES = 60
_WORDS = {"lane_capacity": "capacity"}


def list_road_types(table: Table, reading: Reading) -> None:
    """Record the table's road types, and note defaults that are for none of them."""
    labels, codes = table.coded("link_type")
    commonest = np.argsort(-np.bincount(codes, minlength=len(labels)), kind="stable")
    reading.road_types = [labels[at] for at in commonest[:_MOST_TYPES] if labels[at]] + [ANY]
    known = {ANY, *(label.casefold() for label in labels)}
    if idle := [name for name in reading.options.road_types if name.casefold() not in known]:
        reading.note(
            f"{table.name} has no road of type {listing(idle)}, so those defaults are not used."
        )


def has_default(reading: Reading, field: str) -> bool:
    return any(getattr(road, field) is not None for road in reading.options.road_types.values())


def by_road_type(
    rows: LinkRows,
    field: str,
    values: Floats,
    is_blank: Bools,
    reading: Reading,
    *,
    needed: bool = True,
) -> Floats:
    """The values, with one field of their road type where they are blank and it has one."""
    if is_blank.any():
        reading.blanks[field] = reading.blanks.get(field, False) or needed
    if not (is_blank.any() and has_default(reading, field)):
        return values
    labels, codes = rows.table.coded("link_type")
    default = defaults(reading.options.road_types, labels, field)[codes][rows.row]
    filled = is_blank & ~np.isnan(default)
    if filled.any():
        links, word = counted(int(filled.sum()), "link"), _WORDS.get(field, field)
        reading.note(f"{rows.table.name}: {links} took the {word} from the defaults by road type.")
    return np.where(filled, default, values)
