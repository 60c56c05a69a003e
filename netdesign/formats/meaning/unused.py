"""Notes on the columns that were not used, and look as if they would change the answer."""

import re

import pyarrow.compute as pc

from netdesign.formats.files.table import Table, as_text
from netdesign.formats.options import Reading
from netdesign.model.errors import listing

_LOOKS = {
    "links": {
        "tolls": r"toll|\b(fare|fee|charge|price|cost)s?\b|maut|peage",
        "access": r"access|allow|restrict|prohib|forbid|closed|tsys|\b(ban|bans|banned|modes?|uses?"
        r"|hov\d?|auto|cars?|drive|status)\b",
        "capacity": r"cap(?!tion|ital|e\b)|kapaz|\bsat(uration)? ?flow",
        "direction": r"\bdir\b|direct(?!or)|(one|two|bi) ?way|reverse\b|richtung",
        "a period": r"period|\b(plf|phf|hours?|peak|tod|am|pm)\b",
        "a delay function": r"\b(vdf|bpr|alpha|beta|coeff\w*|penalty)\b",
    },
    "nodes": {"zones": r"centroid|\b(thru|through|taz|zone)\b"},
    "settings": {"a period": r"period|\bhours?\b", "units": r"\bunits?\b"},
}
_NO_CONCERN = re.compile(
    r"walk|\bped|bike|bicycle|\bvol|flow\b(?! ?cap)|count|\bref\b|biway|activity|length|speed"
)
_NOTHING = {"", "0", "nan", "false", "no", "none", "(null)"}
_FACTOR = re.compile(r"\b(plf|phf)\b")  # where 1 changes nothing


def note_unused(table: Table, reading: Reading) -> None:
    used = {match.position for match in table.columns.values()}
    found: dict[str, list[str]] = {}
    for position, title in enumerate(table.header):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|[\W_]+", " ", title[:200])
        words = spaced.casefold()
        if position in used or (_NO_CONCERN.search(words) and "sat" not in words):
            continue
        looks = (what for what, hint in _LOOKS[table.kind].items() if re.search(hint, words))
        idle = _NOTHING | ({"1"} if _FACTOR.search(words) else set())
        if (what := next(looks, "")) and not _values(table, position) <= idle:
            found.setdefault(what, []).append(title)
    if found:
        parts = (f"{listing(titles, most=8)} ({what}?)" for what, titles in found.items())
        reading.note(
            f"{table.name}: these columns were not used, and may matter: {'; '.join(parts)}. "
            "If one does, say what it holds (--columns NAME=HEADER)."
        )


def _values(table: Table, position: int) -> set[str]:
    distinct = pc.unique(table.cells[position])[:20].to_pylist()
    return {as_text(value).strip().casefold().removesuffix(".0") for value in distinct}
