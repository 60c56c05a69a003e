"""Which direction of a road a column is for: AB_CAP and BA_CAP, CAP and R_CAP, and the like."""

import re
from collections.abc import Iterator
from functools import lru_cache

SIDES = FORWARD, BACKWARD = "_ab", "_ba"
CUT = 10  # a Shapefile cuts column names to this length

# These marks count only where the header has both columns, and then even within a word.
_PAIRS = (
    ("ab", "ba"),
    ("a_b", "b_a"),
    ("ft", "tf"),
    ("fwd", "bwd"),
    ("fwd", "rev"),
    ("fw", "bw"),
    ("forward", "backward"),
    ("forward", "reverse"),
    ("forward", "back"),
    ("f_", "r_"),
    ("_f", "_r"),
    ("_f", "_b"),
    ("hin", "rueck"),
    ("hin", "rück"),
)
_ALONE = re.compile(r"(?<![^\W_])(ab|ba)(?![^\W_])")
_REVERSE = "(?:r|rev|reverse|back|backward|bwd|opp|opposite)"
_REVERSE_OF = re.compile(rf"{_REVERSE}[\W_]+(.+)|(.+?)[\W_]+{_REVERSE}|(?:ba|rev|reverse)(.{{3,}})")


@lru_cache(maxsize=256)
def split_sides(header: tuple[str, ...]) -> list[tuple[str, str]]:
    """Each title in lower case without its mark of direction, and its side: one of SIDES, or ""."""
    titles = [title[:200].strip().casefold() for title in header]
    known = set(titles)
    found: dict[str, tuple[str, str]] = {}
    for title in known:
        if (mark := _ALONE.search(title)) and len(title) > 2:
            found[title] = f"{title[: mark.start()]} {title[mark.end() :]}", f"_{mark[0]}"
    for title in sorted(known - found.keys()):
        for twin, base in _forward_twins(title):
            if twin in known and twin not in found and title not in found:
                found[twin], found[title] = (base, FORWARD), (base, BACKWARD)
    for title in known - found.keys():
        if (mark := _REVERSE_OF.fullmatch(title)) and (base := mark[mark.lastindex or 0]) in known:
            found[title] = base, BACKWARD
        elif len(title) == CUT and title.endswith("_b") and title[:-2] in known:
            found[title] = title[:-2], BACKWARD
    if found:  # long names that differ only in their direction are cut alike, and then numbered
        for title in known - found.keys():
            alike = [t for t in titles if len(t) == CUT and t[:8] + "_1" == title != t]
            if alike and not title.startswith("coeffici") and not alike[0][-1].isdecimal():
                found[title] = alike[0], BACKWARD
    return [found.get(title, (title, "")) for title in titles]


def _forward_twins(title: str) -> Iterator[tuple[str, str]]:
    """The titles that a backward column's twin could have, each with what the two share."""
    for forward, backward in _PAIRS:
        if backward in title and len(title) > len(backward) + 1:
            for mark in re.finditer(f"(?={backward})", title):
                before, after = title[: mark.start()], title[mark.start() + len(backward) :]
                yield before + forward + after, f"{before} {after}"
    if len(title) == CUT and title.endswith("_b"):
        yield title[:-1] + "a", title[:-2]
