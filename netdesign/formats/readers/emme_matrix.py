"""The section `t matrices` of an Emme transaction file.

`a matrix=mf1 NAME DEFAULT` starts a matrix, whose rows are `origin destination:value ...`.
"""

import re
from dataclasses import replace

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.table import Table
from netdesign.formats.files.words import Words
from netdesign.formats.readers.matrix import pairs_of_words
from netdesign.model.errors import InputError

_COMMENT = re.compile(r"^[ \t]*[c/].*", re.IGNORECASE | re.MULTILINE)
_RECORD = re.compile(r"^[ \t]*([amd][ \t].*)", re.IGNORECASE | re.MULTILINE)
_FIELD = re.compile(r"""(?:(\w{1,20})\s*=\s*)?('[^']*'|"[^"]*"|[^\s,]+)""")
_EVERY_CELL = "Export the matrix with a default of 0, and each cell by its zones"


def read_matrices(file: str, text: str, first_row: int) -> list[Table]:
    """Each full matrix. Vectors and scalars are of no use."""
    before, *parts = _RECORD.split(_COMMENT.sub("", text), limits.MAX_COLUMNS + 1)
    limits.check_limit(file, len(parts) // 2, limits.MAX_COLUMNS, "matrices or more")
    stray = Words.split(file, before, first_row)
    stray.refuse(np.ones(len(stray), dtype=bool), "'a matrix=mf1' must come before the values")
    tables, row = [], first_row + before.count("\n")
    for record, body in zip(parts[::2], parts[1::2], strict=True):
        fields = dict.fromkeys(("mat", "nam", "def"), "")
        for place, (word, value) in zip(list(fields), _FIELD.findall(record[1:]), strict=False):
            fields[word[:3].casefold() or place] = value.strip("'\" ")
        if fields["mat"].casefold().startswith("mf") and body.strip():
            if re.fullmatch(r"[-+]?[0.]*[1-9][\d.]*", fields["def"]):
                raise InputError(
                    f"{file}, row {row}: cells that are not listed hold {fields['def'][:20]}, and "
                    f"the file does not say which they are. {_EVERY_CELL}."
                )
            tables.append(_matrix(file, fields["nam"] or fields["mat"], body, row))
            limits.check_limit(file, sum(map(len, tables)), limits.MAX_PAIRS, "pairs or more")
        row += body.count("\n")
    return tables


def _matrix(file: str, name: str, body: str, first_row: int) -> Table:
    words = Words.split(file, body.replace(":", " ").replace(",", " "), first_row)
    labels, codes = words.coded()
    is_group = np.array([label[0].isalpha() for label in labels], dtype=bool)[codes]
    words.refuse(is_group, f"'{{}}' is neither a zone's number nor a value. {_EVERY_CELL}")
    origin = np.searchsorted(words.rows, words.rows)
    size = np.bincount(words.rows)[words.rows]
    words.refuse((size % 2 == 0) | (size < 3), "a row is an origin, then destination:value pairs")
    destination = np.flatnonzero((np.arange(len(words)) - origin) % 2 == 1)
    ends = words[origin[destination]], words[destination]
    table = pairs_of_words(f"{file}: {name}", *ends, words[destination + 1].numbers())
    table.stated = replace(table.stated, matrix=name)
    return table
