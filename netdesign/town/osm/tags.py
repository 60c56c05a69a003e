"""What tags say to the driver of a private car. A direction is "forward" or "backward"."""

import re
from collections.abc import Mapping

Tags = Mapping[str, str]

# From the largest road to the smallest. A class brings its slip roads, such as primary_link.
CLASSES = (
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "road",
    "service",
)
USUAL_CLASSES = CLASSES[:-1]
MAIN_CLASSES = CLASSES[:5]
DIRECTIONS = ("forward", "backward")

_CARS = ("motorcar", "motor_vehicle", "vehicle")  # the most specific comes first, and wins
_SHUT = {
    *("no", "private", "permit", "customers", "delivery", "agricultural", "forestry"),
    *("emergency", "military", "psv", "bus", "taxi"),
}
_WALLS = {
    *("bollard", "block", "bus_trap", "sump_buster", "jersey_barrier", "planter", "chain", "log"),
    *("debris", "fence", "wall", "cycle_barrier", "motorcycle_barrier", "stile", "turnstile"),
    "kissing_gate",
}
_KM_AN_HOUR = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_NAMED_SPEEDS = {
    "walk": 7.0,
    "living_street": 10.0,
    "urban": 50.0,
    "nsl_single": 60 * _KM_AN_HOUR["mph"],
    "nsl_dual": 70 * _KM_AN_HOUR["mph"],
}
_MOST_LANES = 16


def road_class(tags: Tags) -> str:
    """One of CLASSES, or "" for anything else."""
    name = tags.get("highway", "").removesuffix("_link")
    return name if name in CLASSES and tags.get("area") != "yes" else ""


def _values(text: str) -> set[str]:
    return {part.strip() for part in text.split(";")}


def access(tags: Tags, direction: str = "") -> str:
    """The access for cars: "no", "destination" or "yes"; "" if no tag speaks of it."""
    for mode in (*_CARS, "access"):
        if value := tags.get(f"{mode}:{direction}") or tags.get(mode):
            left = _values(value) - _SHUT
            return "destination" if left == {"destination"} else "yes" if left else "no"
    return ""


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _flows(tags: Tags) -> tuple[str, ...]:
    """The directions that the one-way rule leaves."""
    value = next(filter(None, map(tags.get, [*(f"oneway:{m}" for m in _CARS), "oneway"])), "")
    if value in ("no", "false", "0", "alternating"):
        return DIRECTIONS
    if value in ("-1", "reverse"):
        return DIRECTIONS[1:]
    if value == "reversible":  # its direction depends on the hour
        return ()
    is_implied = is_roundabout(tags) or tags.get("highway") == "motorway"
    return DIRECTIONS[:1] if is_implied or value in ("yes", "true", "1") else DIRECTIONS


def directions(tags: Tags) -> list[str]:
    """Those in which a car may drive along a way."""
    return [direction for direction in _flows(tags) if access(tags, direction) != "no"]


def number(text: str | None) -> float | None:
    """A plain number; of several, the least."""
    parts = _values((text or "").replace(",", "."))
    return min((float(p) for p in parts if re.fullmatch(r"\d{1,4}(\.\d+)?", p)), default=None)


def lanes(tags: Tags, direction: str) -> float | None:
    """The lanes for cars in one direction. A single lane for both directions gives a half."""
    ways = len(_flows(tags))
    count, total = number(tags.get(f"lanes:{direction}")), number(tags.get("lanes"))
    if not count and total:
        other = number(tags.get(f"lanes:{DIRECTIONS[direction == 'forward']}"))
        total -= number(tags.get("lanes:both_ways")) or 0.0
        count = total - other if other else total / ways
    if not count or not 0 < count <= _MOST_LANES:
        return None
    for mode in ("psv", "bus"):
        shared = (number(tags.get(f"lanes:{mode}")) or 0.0) / ways
        if reserved := number(tags.get(f"lanes:{mode}:{direction}")) or shared:
            return max(count - reserved, min(count, 1.0))
    return count


def speed(tags: Tags, direction: str) -> float | None:
    """The speed limit in km/h; of several, the lowest. None where it is no number, as "none"."""
    text = tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", "")
    limits = []
    for part in _values(text.casefold()):
        part = re.sub(r"^[a-z-]+:(zone:?)?", "", part)  # a country, as in DE:zone30
        found = re.fullmatch(r"(\d{1,3}(?:\.\d+)?) ?(\D*)", part)
        unit = _KM_AN_HOUR.get(found[2], 0.0) if found else 0.0
        limits.append(float(found[1]) * unit if found else _NAMED_SPEEDS.get(part, 0.0))
    return min((limit for limit in limits if 3 <= limit <= 160), default=None)


def name(tags: Tags) -> str:
    """A road's name or else its number, marked if it is a bridge or a tunnel."""
    plain = tags.get("name") or tags.get("ref", "")
    for structure in ("bridge", "tunnel"):
        if tags.get(structure, "no") not in ("no", "building_passage"):
            marked = f"{plain} ({structure})" if plain else structure.capitalize()
            return tags.get(f"{structure}:name") or marked
    return plain


def blocks(tags: Tags) -> bool:
    """Whether a node stops cars. A gate is open, and a bollard shut, unless access is tagged."""
    if "barrier" not in tags:
        return False
    return access(tags) == "no" or (tags["barrier"] in _WALLS and not access(tags))


def signal_directions(tags: Tags) -> tuple[str, ...]:
    """Those in which a node has traffic signals."""
    if tags.get("highway") != "traffic_signals":
        return ()
    facing = tags.get("traffic_signals:direction") or tags.get("direction", "")
    return (facing,) if facing in DIRECTIONS else DIRECTIONS


def restriction(tags: Tags) -> str:
    """What a relation does to cars: "no", "only", "sometimes", or "" for nothing."""
    keys = [*(f"restriction:{mode}" for mode in _CARS), "restriction"]
    is_ours = tags.get("type") in keys and _values(tags.get("except", "")).isdisjoint(_CARS)
    value = next(filter(None, map(tags.get, keys)), "")
    if not is_ours or value.endswith("_on_red"):
        return ""
    if not value:
        return "sometimes" if any(f"{key}:conditional" in tags for key in keys) else ""
    if not tags.keys().isdisjoint(("hour_on", "day_on", "time")):
        return "sometimes"
    return kind if (kind := value.partition("_")[0]) in ("no", "only") else ""
