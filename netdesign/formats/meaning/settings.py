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
    hours, reason = 1.0, "the files do not say"
    if reading.options.period_hours is None and "period_hours" in settings:
        table = settings["period_hours"].table
        lengths = table.numbers("period_hours")
        table.refuse(
            (lengths <= 0) | np.isinf(lengths), "period_hours", "is {}, and must be above 0"
        )
        hours, reason = float(np.nan_to_num(lengths[0], nan=1.0)), table.name
    elif reading.options.period_hours is None and {"period_start", "period_end"} <= settings.keys():
        table = settings["period_end"].table
        start, end = (table.numbers(name) for name in ("period_start", "period_end"))
        lengths = np.where(end < start, end + 24 - start, end - start)
        is_wrong = ~((lengths > 0) & (lengths <= 24)) & (np.arange(len(table)) == 0)
        table.refuse(is_wrong, "period_end", "is {}, and must be an hour after the period's start")
        if len(np.unique(lengths[lengths > 0])) > 1:
            reading.note(f"{table.name} has periods of several lengths. The first was taken.")
        hours, reason = float(lengths[0]), table.name
    return reading.settle("period_hours", hours, reason)
