"""Reading the demand period, written as 0700_0900, from DTALite's and Path4GMNS's settings."""

import re

from netdesign.formats.choosing.names import stem
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import File
from netdesign.formats.files.table import Table, from_records
from netdesign.formats.files.text import start_of
from netdesign.formats.options import Reading

_START = 2**16
_PERIOD = re.compile(r"\b(\d\d)([0-5]\d)[_-](\d\d)([0-5]\d)\b")


def _periods(file: File) -> list[tuple[str, ...]]:
    """The hours and minutes of each period. The next section may hold times of another kind."""
    text = start_of(file, _START) if stem(file.name) == "settings" else ""
    return _PERIOD.findall(re.split(r"\n[\[a-z]", text.partition("time_period")[2])[0])


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    rows = [
        {"period_start": int(a) + int(b) / 60, "period_end": int(c) + int(d) / 60}
        for a, b, c, d in _periods(file)
    ]
    return [from_records(file.name, rows, row_word="period", kind="settings", fixed=True)]


FORMAT = Format("", lambda file: bool(_periods(file)), _read)
