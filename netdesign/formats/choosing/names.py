"""What the name of a file, sheet or layer says about it."""

import re
from functools import lru_cache
from pathlib import PurePosixPath

USUAL, HINTED, UNHINTED = range(3)  # how well a name fits a kind of table, best first

# For each kind, in the order of trying: its usual names, and other words that hint at it.
_NAMES = {
    "nodes": ("node", "junction"),
    "demand": ("demand trip", "od matrix"),
    "links": ("link", "edge arc road street"),
    "zones": ("zone", "taz centroid"),
}
# Tables that only their whole name announces: road_class.csv lists no classes of traffic.
_WHOLE_NAMES = {
    "classes": "class classes",
    "times": "time_of_day times_of_day",
    "turns": "turn turns",
    "movements": "movement movements",
    "modes": "mode_type",
    "uses": "use_definition",
    "use_groups": "use_group",
}
_NETWORK = {"net", "network"}  # links, or a file with everything
_UNUSED = re.compile(
    r"lane|segment|segment_lane|location|curb_seg|poi|agent|route_assignment"
    r"|use_\w+|signal_\w+|\w+_tod|time_set_definitions|\w+_performance|read ?me|licen[cs]e"
)
_RESULTS = "skim performance measurement accessibility assignment distance log count"
_ASIDE = (
    "old backup bak copy ori original previous temp tmp sample example result output report "
    "summary conversion mapping type note"
)
_OTHER_ENDINGS = (
    "md rst rtf pdf doc docx pptx html msg eml png jpg jpeg gif svg py ipynb r sql bat sh exe dll "
    "so yml yaml toml cfg ini log bak qgz qgs qml qmd qix sbn sbx"
)


def stem(name: str) -> str:
    """The last part of a name, without its ending, in lower case."""
    return re.sub(r"\.\w+$", "", re.split(r"[/:]", name)[-1]).strip().casefold()


@lru_cache(maxsize=4096)
def words(name: str) -> frozenset[str]:
    """The words in the last part of a name, in the singular."""
    last = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split(r"[/:]", name)[-1])
    return frozenset(word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", stem(last)))


def kind_of_name(name: str) -> str:
    """The kind of table that a name suggests, or ""."""
    if _UNUSED.fullmatch(stem(name)) and not _whole(name):
        return "ignore"
    return _whole(name) or next((kind for kind in _NAMES if mentions(name, kind)), "")


def mentions(name: str, kind: str) -> bool:
    return bool(words(name) & {*" ".join(_NAMES.get(kind, ())).split()})


def _whole(name: str) -> str:
    whole = re.sub(r"[ -]", "_", stem(name))
    return next((kind for kind, usual in _WHOLE_NAMES.items() if whole in usual.split()), "")


def fit(name: str, kind: str) -> int:
    """How well a name fits a kind of table."""
    if (named := kind_of_name(name)) == kind:
        usual = _NAMES.get(kind, ("",))[0].split()
        return USUAL if stem(name).removesuffix("s") in usual or _whole(name) else HINTED
    return HINTED if kind == "links" and not named and words(name) & _NETWORK else UNHINTED


def is_document(name: str) -> bool:
    """Whether the ending is that of a text, a picture, a program or the like."""
    ending = PurePosixPath(name).suffix[1:].casefold()
    return ending in _OTHER_ENDINGS.split() and (stem(name), ending) != ("settings", "yml")


def is_results(name: str) -> bool:
    """Whether a name announces counts, skims, a log or a table for which we have no use."""
    found = words(name)
    is_trips = bool(found & {"trip", "demand"})
    return kind_of_name(name) == "ignore" or (bool(found & {*_RESULTS.split()}) and not is_trips)


def suggests_counts(name: str) -> bool:
    return bool(words(name) & {"count", "vol", "volume", "aadt"}) and not is_document(name)


def is_aside(name: str, links: str = "") -> bool:
    """Whether a name marks a copy or the like, by a word that the link table's name lacks."""
    return bool((words(name) - words(links)) & {*_ASIDE.split()}) and not _whole(name)
