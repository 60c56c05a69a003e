"""Ids and names: kept as text, matched however a spreadsheet rewrote them, and never formulas."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from netdesign.model.arrays import Ints

_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_NUMBER = re.compile(r"[+-]?\d{1,30}(\.\d{0,30})?(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"\d{1,3}([,. '’]\d{3})+", re.ASCII)
_TOTAL = "(?:grand |row |column )?(?:totals?|sum|summe|gesamt):?"
TOTAL = re.compile(_TOTAL, re.IGNORECASE)
_GUARDED = re.compile(
    rf"'([=+\-@'(#\s\d\u200b\ufeff].*|.*[\s\u200b\ufeff]|NULL|(?i:{_TOTAL}))", re.DOTALL
)
_EXCEL_TEXT = re.compile(r'="([^"]*)"')
_NOTHING = ("(null)", "NULL", "#N/A")


def clean(cell: str, *, is_id: bool = False) -> str:
    """A cell as its author meant it. An apostrophe in front keeps the rest as it stands."""
    if cell.isalnum() and cell != "NULL":
        return cell
    if _GUARDED.fullmatch(cell):
        return cell[1:]
    text = cell.strip().strip("\u200b\ufeff")
    if found := _EXCEL_TEXT.fullmatch(text) or (is_id and _WHOLE.fullmatch(text)):
        return found[1]
    return "" if text in _NOTHING else text


def guard(text: str) -> str:
    """Text as a CSV cell that no spreadsheet runs as a formula, and that `clean` gives back."""
    is_formula = text.startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    is_aside = text.startswith("#") or TOTAL.fullmatch(text)
    return f"'{text}" if is_formula or is_aside or clean(text, is_id=True) != text else text


def _loose(text: str) -> str:
    """What is left of an id when a spreadsheet's habits are taken away: 007, 7.0 and 7e0 are 7."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    if _NUMBER.fullmatch(text) and (number := Decimal(text)) == int(number):
        return str(int(number))
    return text


def positions(known: Sequence[str], wanted: Sequence[str]) -> Ints:
    """Where each wanted id stands among the known, or -1. An exact match beats a loose one."""
    exact = {text: position for position, text in enumerate(known)}
    found = np.fromiter((exact.get(text, -1) for text in wanted), np.int64, len(wanted))
    if len(missing := np.flatnonzero(found < 0)):
        loose: dict[str, int] = {}
        for position, text in enumerate(map(_loose, known)):
            loose[text] = -1 if text in loose else position
        found[missing] = [loose.get(_loose(wanted[item]), -1) for item in missing.tolist()]
    return found


def in_order(ids: Iterable[str]) -> list[str]:
    """Distinct ids: in numeric order if all are whole numbers, otherwise as they came."""
    distinct = list(dict.fromkeys(ids))
    numeric = all(text.isdecimal() and len(text) < 30 for text in distinct)
    return sorted(distinct, key=int) if numeric else distinct
