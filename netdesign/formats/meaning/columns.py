"""The names that people give to columns, and what kind of table a header row announces."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

MAX_DEGREE = 20
COEFFICIENTS = tuple(f"coefficient_{degree}" for degree in range(1, MAX_DEGREE + 1))

_FROM = "fromnode initnode anode tailnode startnode sourcenode fromid nodefrom tail from source"
_TO = "tonode termnode bnode headnode endnode targetnode toid nodeto head to target"
_SHAPE = "wkt geom thegeom wktgeom"
_OWN = (
    "delay_scale delay_power davidson_j delay_a delay_b conical_alpha akcelik_j akcelik_period "
    "tollable max_toll unit_cost max_added_capacity potential build_cost project "
    "project_capacity project_after closed shared twin_of capacity_per_lane geometry_id dir_flag"
)

# For each kind of table: our column names, each with the other names it goes by, best first.
FIELDS: dict[str, dict[str, str]] = {
    "links": {
        "from_node_id": f"{_FROM} fromnodeno fnode u a start origin",
        "to_node_id": f"{_TO} tonodeno tnode v b end destination",
        "capacity": "cap hourlycapacity kapazitat",
        "free_flow_time": "vdffftt1 vdffftt fftt fft fftime freeflowtraveltime t0 traveltime time",
        "length": "distance dist len linklength",
        "free_speed": "freeflowspeed ffspeed ffs speed speedlimit maxspeed",
        "link_id": "id edgeid arcid link linkno",
        "name": "linkname streetname roadname street",
        "link_type": "facilitytype type roadtype highway",
        "lanes": "numlanes nlanes numberoflanes",
        "total_capacity": "vdfcap1 vdfcap linkcapacity capacitytotal",
        "lane_capacity": "capperlane",
        "alpha": "vdfalpha1 vdfalpha bpralpha b",
        "beta": "vdfbeta1 vdfbeta bprbeta power",
        "toll": "",
        "directed": "isdirected",
        "direction": "dir",
        "one_way": "",
        "two_way": "bidirectional",
        "allowed_uses": "modes",
        "geometry": _SHAPE,
        "delay": "delayfunction",
        **dict.fromkeys([*_OWN.split(), *COEFFICIENTS], ""),
    },
    "nodes": {
        "node_id": "node nodeno id n osmid",
        "x_coord": "x longitude lon long lng easting xcoordinate",
        "y_coord": "y latitude lat northing ycoordinate",
        "zone_id": "zone taz tazid",
        "is_centroid": "centroid",
        "node_type": "",
        "geometry": _SHAPE,
    },
    "demand": {
        "o_zone_id": "ozone origtaz originzoneid originzone origintaz fromzoneid fromzone otaz "
        f"originid origin orig o fromnodeid {_FROM}",
        "d_zone_id": "dzone desttaz destinationzoneid destinationzone destinationtaz tozoneid "
        f"tozone dtaz destinationid destination dest d tonodeid {_TO}",
        "volume": "trips demand total flow vehicles od value count",
    },
    "zones": {"zone_id": "zone", "node_id": "node"},
    "shapes": {"geometry_id": "", "geometry": _SHAPE},
    "settings": dict.fromkeys(["dataset_name", "long_length", "speed", "crs", "currency"], ""),
}
KINDS = ("links", "nodes", "demand", "matrix", "zones", "shapes", "settings", "ignore")

_UNITS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "ft": "ft foot feet",
    "mi": "mi mile miles",
    "km/h": "kmh kph kmph kmhr",
    "mph": "mph mih",
    "m/s": "ms mps",
    "ft/min": "ftmin",
    "veh/h": "vehh vph vehhr pcuh",
    "per lane": "perlane vphpl vehhlane vehhln",
    "cents": "cents",
}
_UNIT = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_SHAPEFILE_WIDTH = 10  # a Shapefile cuts column names to this


class Match(NamedTuple):
    """Where a column stands, and the unit that its header names, if any."""

    position: int
    unit: str = ""


def key(text: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def unit_named(text: str) -> str:
    """Our name for a unit, or "" if the text names none."""
    return _UNIT.get(key(text), "")


def base_field(name: str) -> str:
    """A column name without the direction that it applies to."""
    return name.removesuffix("_ab").removesuffix("_ba")


@lru_cache(maxsize=4096)
def _readings(header: str) -> tuple[tuple[str, str, str], ...]:
    """The ways to read a header, each as a key, a unit and a direction suffix."""
    bracketed = "".join(re.findall(r"[(\[]([^()\[\]]*)[)\]]", header[:200]))
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[][^()\[\]]*[)\]]", " ", header[:200]).casefold())
    unit, side = unit_named(bracketed), ""
    found = [(key("".join(words)), unit, side)]
    for _ in range(2):
        if len(words) > 1 and words[0] in ("ab", "ba"):
            side, words = f"_{words[0]}", words[1:]
        elif len(words) > 1 and words[-1] in ("ab", "ba"):
            side, words = f"_{words[-1]}", words[:-1]
        elif len(words) > 2 and unit_named("".join(words[-2:])):
            unit, words = unit_named("".join(words[-2:])), words[:-2]
        elif len(words) > 1 and unit_named(words[-1]):
            unit, words = unit_named(words[-1]), words[:-1]
        else:
            break
        found.append((key("".join(words)), unit, side))
    return tuple(found)


@lru_cache
def _aliases(kind: str) -> tuple[tuple[str, str], ...]:
    """Pairs of our name and a key. Every column's own name comes before any other name."""
    fields = FIELDS.get(kind, {})
    own = [(name, key(name)) for name in fields]
    others = [(name, alias) for name, aliases in fields.items() for alias in aliases.split()]
    cut = [(name, key(name[:_SHAPEFILE_WIDTH])) for name in fields if len(name) > _SHAPEFILE_WIDTH]
    keys = [alias for _, alias in cut]
    return (*own, *others, *(pair for pair in cut if keys.count(pair[1]) == 1))


def match_columns(
    header: Sequence[str], kind: str, chosen: Mapping[str, str] | None = None
) -> dict[str, Match]:
    """Which column holds what. `chosen` maps our names to headers and wins over any guess."""
    found: dict[str, Match] = {}
    refused = {name for name, title in (chosen or {}).items() if not title}
    titles = [title.strip().casefold() for title in header]
    for name, title in (chosen or {}).items():
        if title and base_field(name) in FIELDS.get(kind, {}) and title.casefold() in titles:
            found[name] = Match(titles.index(title.casefold()), _readings(title)[-1][1])
    by_key: dict[str, list[tuple[int, str, str]]] = {}
    for position, title in enumerate(header):
        for word, unit, side in _readings(title):
            by_key.setdefault(word, []).append((position, unit, side))
    taken = {match.position for match in found.values()}
    for name, alias in _aliases(kind):
        for position, unit, side in by_key.get(alias, ()):
            if position not in taken and name + side not in found and name + side not in refused:
                found[name + side] = Match(position, unit)
                taken.add(position)
    return found


def kind_of_header(header: Sequence[str], chosen: Mapping[str, str] | None = None) -> str:
    """The kind of table that has these columns, "flows" for a table of results, or ""."""
    link, demand, node, settings = (
        {base_field(name) for name in match_columns(header, kind, chosen)}
        for kind in ("links", "demand", "nodes", "settings")
    )
    keys = set(map(key, header))
    has_ends, has_trips = {"from_node_id", "to_node_id"} <= link, len(demand) == 3
    has_capacity = bool(link & {"capacity", "total_capacity", "lane_capacity"})
    if has_capacity and (has_ends or {"geometry", "free_flow_time"} & link or "length" in link):
        return "links"
    if has_trips:
        by_link = has_ends and "origin" not in keys and keys & {"cost", "time", "linkid"}
        return "flows" if by_link and keys & {"volume", "flow"} else "demand"
    if has_ends and link & {"free_flow_time", "length", "free_speed"}:
        return "links"
    if "node_id" in node and not has_ends and (len(node) > 1 or "nodeid" in keys):
        return "nodes"
    if {"geometry_id", "geometry"} <= link:
        return "shapes"
    return "settings" if settings & {"dataset_name", "long_length", "crs"} else ""
