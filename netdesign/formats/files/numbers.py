"""Numbers as people write them: decimal commas, grouped thousands, and words for "not given"."""

import math
import re
import unicodedata

import pyarrow as pa
import pyarrow.compute as pc

BLANKS = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "(null)", "none", "-", "–", "—"])

# 1,800 and 1.800 say nothing about the decimal mark; 0,15 and 1.800,5 and 1.800.000 do.
_UNCLEAR = r"^\s*[+-]?[1-9]\d{0,2}%s\d{3}\s*$"
_FRACTION = r"^\s*[+-]?[\d%s' \x{a0}\x{202f}’]*%s\d+([eE][+-]?\d+)?\s*$"
_GROUPS = r"^\s*[+-]?\d{1,3}(%s\d{3}){2,}\s*$"
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{2,3})*[, '’]\d{3}(\.\d*)?", re.ASCII)
_SWAP = str.maketrans(",.", ".,")


def decimal_marks(cells: pa.Array) -> set[str]:
    """The decimal marks, "point" and "comma", that some of these cells prove."""
    marks = set()
    for name, mark, other, rival in (
        ("point", r"\.", ",", "comma"),
        ("comma", ",", r"\.", "point"),
    ):
        marked = pc.unique(cells.filter(pc.match_substring(cells, mark[-1])))
        clear = marked.filter(pc.invert(pc.match_substring_regex(marked, _UNCLEAR % mark)))
        if pc.any(pc.match_substring_regex(clear, _FRACTION % (other, mark))).as_py():
            marks.add(name)
        if pc.any(pc.match_substring_regex(clear, _GROUPS % mark)).as_py():
            marks.add(rival)
    return marks


def first_unclear(cells: pa.Array, marks: str) -> int:
    """The first cell such as 1,800, whose mark could be a decimal or a thousands mark, or -1."""
    return pc.index(pc.match_substring_regex(cells, _UNCLEAR % f"[{marks}]"), True).as_py()


def parse_number(cell: str, decimal: str) -> float | None:
    """A cell's value: NaN if it is blank, None if it is no number."""
    text = unicodedata.normalize("NFKC", cell).strip().casefold().replace("−", "-")
    if text in BLANKS:
        return math.nan
    text = text.removeprefix("'").strip("$€£¥ \u200b\ufeff")
    if decimal == "comma":
        text = text.translate(_SWAP)
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[, '’]", "", text)
    return float(text) if _PLAIN.fullmatch(text) else None


def format_number(value: float) -> str:
    """The shortest text that reads back as exactly this number. NaN is a blank."""
    return "" if value != value else repr(float(value)).removesuffix(".0")
