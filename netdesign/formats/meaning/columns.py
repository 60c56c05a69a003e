"""The names that people give to columns, and what kind of table a header row announces."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from netdesign.formats.meaning.sides import BACKWARD, CUT, SIDES, split_sides

MAX_DEGREE = 20
COEFFICIENTS = tuple(f"coefficient_{degree}" for degree in range(1, MAX_DEGREE + 1))

_FROM = "fromnode initnode anode tailnode startnode sourcenode fromid nodefrom tail from source"
_TO = "tonode termnode bnode headnode endnode targetnode toid nodeto head to target"
_SHAPE = "wkt geom thegeom wktgeom"
_X = "x longitude lon long lng easting xcoordinate"
_Y = "y latitude lat northing ycoordinate"
_OWN = (
    "delay_scale delay_power davidson_j delay_a delay_b conical_alpha akcelik_j akcelik_period "
    "tollable max_toll unit_cost max_added_capacity potential build_cost project "
    "banned_classes "
    "project_capacity project_after closed shared twin_of capacity_per_lane geometry_id dir_flag"
)

# For each kind of table: our column names, each with the other names it goes by, best first.
FIELDS: dict[str, dict[str, str]] = {
    "links": {
        "from_node_id": f"{_FROM} fromnodeno fnode u a start origin",
        "to_node_id": f"{_TO} tonodeno tnode v b end destination",
        "capacity": "cap hourlycapacity kapazitat capprt",
        "free_flow_time": "vdffftt1 vdffftt fftt fft fftime freeflowtraveltime t0 traveltime time "
        "minutes t0prt",
        "length": "distance dist len linklength vdflength",
        "free_speed": "freeflowspeed ffspeed ffs speed speedlimit maxspeed v0prt vdffreespeed",
        "link_id": "id edgeid arcid link linkno",
        "name": "linkname streetname roadname street",
        "link_type": "facilitytype type roadtype highway fclass typeno",
        "lanes": "numlanes nlanes numberoflanes permlanes",
        "total_capacity": "vdfcap1 vdfcap linkcapacity capacitytotal",
        "lane_capacity": "capperlane",
        "alpha": "vdfalpha1 vdfalpha bpralpha b",
        "beta": "vdfbeta1 vdfbeta bprbeta power",
        "toll": "vdftoll1 vdftoll vdftollauto tollauto tollsov tollcar",
        "peak_factor": "vdfplf1 vdfplf plf peakloadfactor",
        "directed": "isdirected",
        "direction": "dir",
        "one_way": "",
        "two_way": "bidirectional",
        "allowed_uses": "modes alloweduse allowedmodes tsysset",
        "car_access": "driveaccess autoaccess motorcar motorvehicle allowcar allowcars allowauto "
        "accesscar accessauto carallowed carsallowed autoallowed drivable isdrivable",
        "reverse_capacity": "",  # says only whether the road is two-way: above 0 if it is
        "geometry": _SHAPE,
        "delay": "delayfunction",
        **dict.fromkeys([*_OWN.split(), *COEFFICIENTS], ""),
    },
    "nodes": {
        "node_id": "node nodeno id n osmid",
        "x_coord": _X,
        "y_coord": _Y,
        "zone_id": "zone taz tazid",
        "is_centroid": "centroid",
        "node_type": "",
        "geometry": _SHAPE,
    },
    "demand": {
        "o_zone_id": "ozone origtaz originzoneid originzone origintaz fromzoneid fromzone otaz "
        f"originid origin orig o fromnodeid {_FROM} i",
        "d_zone_id": "dzone desttaz destinationzoneid destinationzone destinationtaz tozoneid "
        f"tozone dtaz destinationid destination dest d tonodeid {_TO} j",
        "volume": "trips demand total flow vehicles od value count",
        "class_id": "class userclass vehicleclass",
        "time_id": "timeofday",
        "base_cost": "",
        "elasticity": "",
    },
    "zones": {
        "zone_id": "zone taz tazid zoneno z id no",
        "node_id": "node nodeids nodes nodelist accessnodevector accessnodes activitynodes "
        "centroidnode centroidnodeid",
        "x_coord": f"{_X} centroidx",
        "y_coord": f"{_Y} centroidy",
        "geometry": f"centroid {_SHAPE} boundary",
        "production": "productions",
        "attraction": "attractions",
        "households": "hh tothh dwellings",
        "jobs": "employment emp totemp",
        "external": "isexternal",
    },
    "counts": {
        "link_id": "link",
        "count": "counts trafficcount countvolume obsvolume observed aadt aawdt adt awdt",
        "class_id": "class userclass vehicleclass",
        "time_id": "timeofday",
        "direction": "dir bearing heading",
        "x_coord": _X,
        "y_coord": _Y,
        "geometry": _SHAPE,
        **dict.fromkeys(["two_way", "opposite_link_id", "external_volume"], ""),
    },
    "classes": {
        "class_id": "class userclass vehicleclass",
        "value_of_time": "vot",
        "pce": "pcu",
        **dict.fromkeys(["toll_factor", "distance_cost", "elasticity", "share"], ""),
    },
    "times": {"time_id": "timeofday", "hours": "", "days": "", "share": ""},
    "turns": {"from_link_id": "fromlink", "to_link_id": "tolink", "penalty": "", "banned": ""},
    "movements": {
        "from_link_id": "iblinkid",
        "to_link_id": "oblinkid",
        "movement_type": "type",
        **dict.fromkeys(["node_id", "penalty", "allowed_uses"], ""),
    },
    "modes": {
        "class_id": "modetype",
        "value_of_time": "vot",
        "distance_cost": "operatingcost",
        **dict.fromkeys(["pce", "demand_file"], ""),
    },
    "uses": {"class_id": "use", "value_of_time": "vot", "pce": ""},
    "use_groups": {"use_group": "", "uses": ""},
    "shapes": {"geometry_id": "", "geometry": _SHAPE},
    "settings": {
        **dict.fromkeys(["dataset_name", "long_length", "speed", "crs", "currency"], ""),
        "period_hours": "periodlength perioddurationhours",
        "period_start": "demandperiodstartinghours",
        "period_end": "demandperiodendinghours",
        "first_through_node_id": "firstthrunode",
    },
}
# The tables of the fuller model, each with the columns that it needs.
MODEL_KINDS = {
    "classes": ("class_id", "value_of_time"),
    "times": ("time_id", "hours"),
    "turns": ("from_link_id", "to_link_id"),
    "movements": ("from_link_id", "to_link_id"),
    "modes": ("class_id",),
    "uses": ("class_id",),
    "use_groups": ("use_group", "uses"),
}
KINDS = (
    *("links", "nodes", "demand", "matrix", "zones", "counts", "shapes", "settings", "ignore"),
    *MODEL_KINDS,
)

_UNITS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "ft": "ft foot feet",
    "mi": "mi mile miles",
    "yd": "yd yds yard yards",
    "km/h": "kph",
    "mph": "mph",
    "ft/s": "fps",
    "ft/min": "fpm",
    "veh/h": "vehh vph vehhr pcuh",
    "per lane": "perlane vphpl vehhlane vehhln",
    "cents": "cents",
}
_SPEEDS = {"mph": "mi/h"} | {unit: unit for unit in ("km/h", "km/min", "m/s", "ft/s", "ft/min")}
_UNIT = {
    length + per + time: unit
    for unit, parts in _SPEEDS.items()
    for length, time in product(*(_UNITS[part].split() for part in parts.split("/")))
    for per in ("", "p", "per", "an")
} | {word: unit for unit, words in _UNITS.items() for word in words.split()}

# Names that a Shapefile has cut so that they could stand for another, or cut alike and numbered.
_CUT_SHORT = re.compile(r"coeffici..|free_flow_|(?!vdf).{8}_1")

# Columns that say the same thing. If the planner chooses one, the others are not sought.
_RIVALS = (
    {"capacity", "total_capacity", "lane_capacity"},
    {"directed", "direction", "one_way", "two_way"},
    {"allowed_uses", "car_access"},
)


class Match(NamedTuple):
    """Where a column stands, and the unit that its header names, if any."""

    position: int
    unit: str = ""
    in_cells: bool = False  # the unit was written in the cells instead
    is_guess: bool = False  # its name could stand for something else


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
def readings(title: str) -> tuple[tuple[str, str], ...]:
    """The ways to read a title, each as a key and a unit."""
    bracketed = "".join(re.findall(r"[(\[]([^()\[\]]*)[)\]]", title[:200]))
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[][^()\[\]]*[)\]]", " ", title[:200]).casefold())
    found = [(key("".join(words)), unit_named(bracketed))]
    for count in (3, 2, 1):
        if len(words) > count and (unit := unit_named("".join(words[-count:]))):
            return (*found, (key("".join(words[:-count])), unit))
    return tuple(found)


@lru_cache
def aliases(kind: str) -> tuple[tuple[str, str], ...]:
    """Pairs of our name and a key. Every column's own name comes before any other name."""
    fields = FIELDS.get(kind, {})
    own = [(name, key(name)) for name in fields]
    others = [(name, alias) for name, aliases in fields.items() for alias in aliases.split()]
    cut = [(name, key(name[:CUT])) for name in fields if len(name) > CUT]
    keys = [alias for _, alias in cut]
    return (*own, *others, *(pair for pair in cut if keys.count(pair[1]) == 1))


@lru_cache(maxsize=4096)
def _uncut(title: str, kind: str) -> str:
    """The key that a title of a Shapefile's length was cut from, or "". Repeats get a number."""
    if repeat := re.fullmatch(r"coeffici(?:en|_(\d)|(\d\d))", title):
        return f"coefficient{int(repeat[1] or repeat[2] or 0) + 1}"
    word = key(title)
    longer = {name: alias for name, alias in aliases(kind) if alias.startswith(word)}
    return next(iter(longer.values())) if len(longer) == 1 and len(word) > 7 else ""


def match_columns(
    header: Sequence[str], kind: str, chosen: Mapping[str, str] | None = None
) -> dict[str, Match]:
    """Which column holds what. `chosen` maps our names to headers and wins over any guess."""
    titles = [title.strip().casefold() for title in header]
    bases = split_sides(tuple(header)) if kind == "links" else [(title, "") for title in titles]
    found, refused = _chosen_columns(titles, bases, kind, chosen or {})
    by_key: dict[str, list[tuple[int, str, str]]] = {}
    for position, (base, side) in enumerate(bases):
        ways = [*readings(base), *([(_uncut(base, kind), "")] if len(base) == CUT else [])]
        for word, unit in ways:
            by_key.setdefault(word, []).append((position, unit, side))
    taken = {match.position for match in found.values()}
    for name, alias in aliases(kind):
        for position, unit, side in by_key.get(alias, ()):
            column = name + side
            if column == "capacity" + BACKWARD and column in refused - found.keys():
                column = "reverse_capacity" if (chosen or {}).get(column) != "" else column
            if position not in taken and column not in found and column not in refused:
                is_guess = bool(_CUT_SHORT.fullmatch(titles[position]))
                found[column] = Match(position, unit, is_guess=is_guess)
                taken.add(position)
    return found


def _chosen_columns(
    titles: list[str], bases: list[tuple[str, str]], kind: str, chosen: Mapping[str, str]
) -> tuple[dict[str, Match], set[str]]:
    """The planner's columns, each with its twin for the other direction; and what not to seek."""
    found: dict[str, Match] = {}
    twins: dict[str, Match] = {}
    refused: set[str] = set()
    for name, title in chosen.items():
        field = base_field(name)
        sides = ("", *SIDES) if name == field else (name.removeprefix(field),)
        if not title:
            refused |= {field + side for side in sides}
        elif field in FIELDS.get(kind, {}) and title.casefold() in titles:
            position = titles.index(title.casefold())
            base, own_side = bases[position]
            unit = readings(base)[-1][1]
            pair = {
                field + side: Match(at, unit)
                for at, (other, side) in enumerate(bases)
                if key(other) == key(base)
            }
            is_paired = len(pair) > 1 and name in (field, field + own_side)
            found[field + own_side if is_paired else name] = Match(position, unit)
            twins |= pair if is_paired else {}
            rivals = next((group for group in _RIVALS if field in group), {field})
            rivals = rivals | ({"free_flow_time"} if field == "free_speed" else set())
            refused |= {rival + side for rival in rivals for side in sides}
    return {n: m for n, m in twins.items() if chosen.get(n) != ""} | found, refused


def kind_of_header(header: Sequence[str], chosen: Mapping[str, str] | None = None) -> str:
    """The kind of table that has these columns, "flows" for a table of results, or ""."""
    link, demand, node, settings = (
        {base_field(name) for name in match_columns(header, kind, chosen)}
        for kind in ("links", "demand", "nodes", "settings")
    )
    keys = set(map(key, header))
    has_ends = {"from_node_id", "to_node_id"} <= link
    has_trips = {"o_zone_id", "d_zone_id", "volume"} <= demand
    has_capacity = bool(link & {"capacity", "total_capacity", "lane_capacity"})
    if has_capacity and (has_ends or {"geometry", "free_flow_time"} & link or "length" in link):
        return "links"
    if has_trips:
        by_link = has_ends and "origin" not in keys and keys & {"cost", "time", "linkid"}
        return "flows" if by_link and keys & {"volume", "flow"} else "demand"
    if has_ends and link & {"free_flow_time", "length", "free_speed"}:
        return "links"
    for kind in ("classes", "times", "turns"):
        if match_columns(header, kind, chosen).keys() >= {*MODEL_KINDS[kind]}:
            return kind
    if "node_id" in node and not has_ends and (len(node) > 1 or "nodeid" in keys):
        return "nodes"
    if {"geometry_id", "geometry"} <= link:
        return "shapes"
    return "settings" if settings - {"speed", "currency"} else ""
