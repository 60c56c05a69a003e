"""Visum's matrices as text: $V is a square of values, and $O a list of pairs.

After the first row come a transport mode (if the first row has an M), a time interval and a factor
(unless it has an N). Rows that start with * are comments, and $NAMES ends the values.
"""

import re

import numpy as np
import pyarrow as pa

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import File
from netdesign.formats.files.table import Table
from netdesign.formats.files.text import decode_rows, start_of
from netdesign.formats.files.words import Words, with_line_feeds
from netdesign.formats.options import Reading
from netdesign.formats.readers.matrix import pair_table, pairs_of_words
from netdesign.model.errors import InputError

_FIRST = re.compile(r"(?:\s*+\*.*)*+\s*\$([VO])([MNR]*)[ \t]*(?:;.*)?$", re.IGNORECASE | re.M)


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    text = with_line_feeds(decode_rows(file, reading))
    if not (first := _FIRST.match(text)):
        raise InputError(f"{file.name} does not start with $V or $O.")
    body = re.sub(r"\*.*", "", text[first.end() :]).partition("$")[0]
    words, flags = Words.split(file.name, body, first[0].count("\n") + 1), first[2].upper()
    factor = 1.0
    if "M" in flags:
        _, words = _row(words, 1, "the number of the transport mode")
    if "N" not in flags:
        interval, words = _row(words, 2, "the time interval, from and to,")
        scale, words = _row(words, 1, "the factor")
        factor = float(scale.numbers()[0])
        _note_header(interval, factor, reading)
    return [_square(words, factor) if first[1].upper() == "V" else _listed(words, factor)]


def _row(words: Words, size: int, what: str) -> tuple[Words, Words]:
    """The next row, which must have so many words, and all that follows it."""
    if not len(words):
        raise InputError(f"{words.file} ends where {what} should be.")
    is_wrong = np.count_nonzero(words.rows[: size + 1] == words.rows[0]) != size
    words.refuse(np.array([is_wrong]), f"{what} should be here")
    return words[:size], words[size:]


def _note_header(interval: Words, factor: float, reading: Reading) -> None:
    if factor != 1:
        reading.note(f"{interval.file}: the values were multiplied by its factor, {factor:g}.")
    start, end = interval.cells.to_pylist()
    times = [re.fullmatch(r"(\d{1,4})(?:[.,:](\d\d?))?", time) for time in (start, end)]
    minutes = [60 * int(time[1]) + int((time[2] or "0").ljust(2, "0")) for time in times if time]
    if len(minutes) == 2 and minutes[1] - minutes[0] not in (0, 60):
        reading.note(
            f"{interval.file} holds the trips from {start} to {end}. If capacities are for one "
            "hour, give the length of the period (--period-hours)."
        )


def _listed(words: Words, factor: float) -> Table:
    sizes = np.bincount(words.rows)[words.rows]
    words.refuse(sizes != 3, "a row needs an origin, a destination and a value")
    return pairs_of_words(words.file, words[0::3], words[1::3], words[2::3].numbers() * factor)


def _square(words: Words, factor: float) -> Table:
    count, words = _row(words, 1, "the number of zones")
    stated = count.numbers()
    is_count = (stated > 0) & (stated <= limits.MAX_LINKS) & (stated % 1 == 0)
    count.refuse(~is_count, "{} is no number of zones")
    size = int(stated[0])
    if len(words) != size + size**2:
        raise InputError(
            f"{words.file} announces {size:,} zones, which need {size + size**2:,} numbers for "
            f"their ids and the matrix. It has {len(words):,}."
        )
    zones, codes = words[:size].coded()
    words.refuse(codes != np.arange(size), "zone {} is there twice")
    values = words[size:].numbers()
    cells = np.flatnonzero(values)
    volume = pa.array(values[cells] * factor)
    return pair_table(
        words.file, (zones, zones), np.divmod(cells, size), volume, words.rows[size + cells]
    )


FORMAT = Format("Visum", lambda file: bool(_FIRST.match(start_of(file))), _read)
