"""The entries of GMNS's config table, and of the settings tables of TAPLite and DTALite."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from netdesign.formats.files.table import Table
from netdesign.formats.options import Reading


class Given(NamedTuple):
    """One entry, as text, and the table whose first row holds it."""

    text: str
    table: Table


Settings = Mapping[str, Given]


def read_settings(tables: Iterable[Table]) -> Settings:
    """The entries that are not blank. The first table that has one wins."""
    settings: dict[str, Given] = {}
    for table in filter(len, tables):
        for name in table.columns:
            if text := table.text(name, is_id=True)[0]:
                settings.setdefault(name, Given(text, table))
    return settings


def period_hours(settings: Settings, reading: Reading) -> float:
    """The length of the period in which the trips are made."""
    names = [name for name in ("period_hours", "period_start", "period_end") if name in settings]
    if reading.options.period_hours is not None or not names:
        return reading.settle("period_hours", 1.0, "the files do not say")
    table = settings[names[0]].table
    if names[0] == "period_hours":
        lengths = table.numbers("period_hours")
    else:
        start, end = table.numbers("period_start"), table.numbers("period_end")
        lengths = np.where(end < start, end + 24 - start, end - start)
    if not 0 < lengths[0] < np.inf:
        cells = " and ".join(f"{table.title(name)} is '{table.cell(name, 0)}'" for name in names)
        raise table.error([(0, f"{cells}, which gives no period. Say its length (--period-hours)")])
    if len(np.unique(lengths[lengths > 0])) > 1:
        reading.note(f"{table.name} has periods of several lengths. The first was taken.")
    return reading.settle("period_hours", float(lengths[0]), table.name)
