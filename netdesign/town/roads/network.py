"""The road network of an extract, with no zones yet."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from netdesign.formats.meaning.places.coordinates import DEGREES
from netdesign.formats.options import counted
from netdesign.model import Demand, InputError, Links, Network, Nodes, Turns, Units, Zones
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.errors import listing
from netdesign.model.road_types import ANY, FIELDS, TYPICAL, RoadType, RoadTypes, defaults
from netdesign.town.osm import tags
from netdesign.town.osm.extract import CREDIT, Extract
from netdesign.town.roads.chains import merge_chains
from netdesign.town.roads.edge import gather, main_ends
from netdesign.town.roads.islands import reachable
from netdesign.town.roads.pieces import End, Piece, Style, cut_ways
from netdesign.town.roads.restrictions import as_turns, banned_paths

SIGNAL_SHARE = 0.6  # of its capacity, which a link keeps if it leads to traffic signals
_STOP_LINE_METRES = 30.0  # signals this near a junction are for the traffic that comes to it
# A one-way primary or secondary road is mostly half of a divided road, and wider than its class.
ONE_WAY = "one_way_main"
DEFAULTS: RoadTypes = {**TYPICAL, ONE_WAY: RoadType(lanes=2), "road": TYPICAL[ANY]}
_BPR = {ANY: RoadType(alpha=0.15, beta=4.0)}


class RoadOut(NamedTuple):
    """A main road that leaves the area."""

    road_class: str
    entries: dict[int, float]  # the capacity into the area, by node position
    exits: dict[int, float]


@dataclass(frozen=True, eq=False)
class Roads:
    extract: Extract
    boundary: Any  # a shapely area in degrees, or None
    network: Network
    roads_out: list[RoadOut]
    access_nodes: Ints  # where a zone may join: off the motorways, with routes to all the others
    default_speed: Bools  # by link
    default_lanes: Bools
    signals: Bools

    def share(self, links: Bools) -> float:
        """Of the length of all links."""
        length = self.network.links.length
        return float(length[links].sum() / length.sum())


def make_roads(
    extract: Extract,
    *,
    classes: Sequence[str] = tags.USUAL_CLASSES,
    boundary: Any = None,
    road_types: RoadTypes | None = None,
) -> Roads:
    """`road_types` holds the defaults that differ from the typical ones."""
    table = _checked(classes, road_types or {})
    pieces, cut = cut_ways(extract, classes, boundary)
    if not pieces:
        where = "" if boundary is None else " inside the boundary"
        raise InputError(
            f"{extract.name} has no roads{where} that are open to cars and of the classes "
            f"{listing(list(classes), most=len(tags.CLASSES))}."
        )
    banned, unclear = banned_paths(extract.restrictions, pieces)
    places = {p.tail: p.points[0] for p in pieces} | {p.head: p.points[-1] for p in pieces}
    ends = main_ends(extract, pieces, cut)
    out = gather(ends, pieces, extract.plane)
    whole = sum(piece.metres for piece in pieces)
    for _ in range(2):  # dropping a side road leaves a chain to merge
        pieces, banned = merge_chains(pieces, banned, {end.node for end in ends})
        paths, turns = as_turns(pieces, banned)
        kept, core = reachable(paths, turns, out)
        pieces = list(dict.fromkeys(paths[at][-1] for at in np.flatnonzero(kept)))
        banned = list(filter(set(pieces).issuperset, banned))
        if not pieces:
            raise InputError(f"{extract.name} has no roads on which a car can go and come back.")

    rows = np.flatnonzero(kept)
    chosen = [paths[at][-1] for at in rows]
    position = {node: at for at, node in enumerate(sorted(_nodes_of(chosen)))}
    x, y = np.array([places[node] for node in position]).T
    signals = np.array([_has_signals(piece) for piece in chosen])
    network = Network(
        links=_links(chosen, position, table, signals),
        nodes=Nodes.build(list(map(str, position)), x=x, y=y),
        zones=Zones.build([], []),
        demand=Demand.build([], [], []),
        turns=Turns.build(*np.reshape(turns, (-1, 2)).T, banned=True).among(rows, len(paths)),
        name=extract.title,
        description=f"Built from {extract.name}.",
        credit=CREDIT,
        units=Units(time="min", length="km", flow="veh/h"),
        crs=DEGREES,
    )
    access = _nodes_of([paths[at][-1] for at in np.flatnonzero(core)])
    access -= _nodes_of([piece for piece in chosen if piece.style.is_motorway])
    roads = Roads(
        extract,
        boundary,
        network,
        [road for group in out if (road := _road_out(group, position, table))],
        np.array(sorted(position[node] for node in access), dtype=np.int64),
        np.array([piece.style.speed is None for piece in chosen]),
        np.array([piece.style.lanes is None for piece in chosen]),
        signals,
    )
    lost = whole - sum(piece.metres for piece in pieces)
    notes = _notes(roads, lost, unclear, len(chosen) - len(pieces))
    return replace(roads, network=network.replace(notes=notes))


def _checked(classes: Sequence[str], given: RoadTypes) -> list[RoadTypes]:
    """The tables of defaults, from the one that wins to the last resort."""
    if wrong := [name for name in classes if name not in tags.CLASSES]:
        raise InputError(f"'{wrong[0]}' is no road class. They are {', '.join(tags.CLASSES)}.")
    if not classes:
        raise InputError("Keep at least one road class.")
    if wrong := [name for name in given if name.casefold() not in DEFAULTS]:
        raise InputError(f"'{wrong[0]}' is no road type. They are {', '.join(DEFAULTS)}.")
    return [given, DEFAULTS, _BPR]


def _nodes_of(pieces: Sequence[Piece]) -> set[int]:
    return {node for piece in pieces for node in (piece.tail, piece.head)}


def _has_signals(piece: Piece) -> bool:
    behind = min(_STOP_LINE_METRES, piece.metres / 2)
    return any(at >= behind or not faces_both for at, faces_both in piece.signals)


def _values(styles: Sequence[Style], tables: Sequence[RoadTypes]) -> dict[str, Floats]:
    """Each field of a road type: as tagged, or else from the first table that has it."""
    types, values = [style.highway for style in styles], {}
    is_wide = [style.is_one_way and style.highway in ("primary", "secondary") for style in styles]
    for field in FIELDS:
        column = np.array([getattr(style, field, None) for style in styles], dtype=np.float64)
        for table in tables:
            wide = getattr(table.get(ONE_WAY), field, None)
            column = np.where(np.isnan(column) & is_wide, np.nan if wide is None else wide, column)
            column = np.where(np.isnan(column), defaults(table, types, field), column)
        values[field] = column
    return values


def _links(
    pieces: Sequence[Piece], position: Mapping[int, int], tables: list[RoadTypes], signals: Bools
) -> Links:
    styles, seen, ids = [piece.style for piece in pieces], Counter[str](), []
    for piece in pieces:
        ids.append(f"{piece.id}_via{seen[piece.id]}" if seen[piece.id] else piece.id)
        seen[piece.id] += 1
    values = _values(styles, tables)
    length = np.maximum(np.round([piece.metres / 1000 for piece in pieces], 5), 1e-4)
    time = 60 * length / np.minimum(values["speed"], [style.top_speed for style in styles])
    return Links.build(
        ids=ids,
        tail=[position[piece.tail] for piece in pieces],
        head=[position[piece.head] for piece in pieces],
        name=[style.name for style in styles],
        link_type=[style.highway for style in styles],
        geometry=[piece.points for piece in pieces],
        length=length,
        lanes=np.maximum(values["lanes"], 1.0),
        capacity=values["lane_capacity"] * values["lanes"] * np.where(signals, SIGNAL_SHARE, 1.0),
        free_flow_time=time,
        delay_scale=values["alpha"] * time,
        delay_power=values["beta"],
    )


def _road_out(
    ends: Sequence[End], position: Mapping[int, int], tables: list[RoadTypes]
) -> RoadOut | None:
    if not (ends := [end for end in ends if end.node in position]):
        return None
    values = _values([end.style for end in ends], tables)
    road = RoadOut(min((end.style.road_class for end in ends), key=tags.CLASSES.index), {}, {})
    # Further lanes at one spot are mostly for turning, and say little of the road's traffic.
    lanes = np.minimum(values["lanes"], [1 + end.style.is_motorway for end in ends])
    for end, capacity in zip(ends, values["lane_capacity"] * lanes, strict=True):
        side, node = road.entries if end.enters else road.exits, position[end.node]
        side[node] = max(side.get(node, 0.0), float(capacity))
    return road


def _notes(roads: Roads, lost: float, unclear: int, copies: int) -> tuple[str, ...]:
    rules, ways = roads.extract.restrictions, roads.extract.ways
    sometimes = sum(rule.kind == "sometimes" for rule in rules)
    tolled = sum(way.tags.get("toll") == "yes" for way in ways)
    notes = {
        f"Defaults by road type give the speed of {roads.share(roads.default_speed):.0%} of the "
        f"roads by length, the lanes of {roads.share(roads.default_lanes):.0%}, and every lane's "
        "capacity.": True,
        f"Capacity is lowered to {SIGNAL_SHARE:.0%} on "
        f"{counted(int(roads.signals.sum()), 'link')} with traffic signals.": roads.signals.any(),
        f"Disconnected roads were removed: {lost / 1000:,.2f} km of links with no route to the "
        "main network or none from it.": lost > 0.5,
        f"Left out {counted(unclear, 'turn restriction')} that cannot be matched to one car "
        "movement on these roads.": unclear,
        f"Left out {counted(sometimes, 'turn restriction')} for certain hours only.": sometimes,
        f"Turn restrictions through ways need a copy of {counted(copies, 'link')}, with _via in "
        "its id. Toll, close or widen a link and its copies together.": copies,
        f"The extract marks a toll on {counted(tolled, 'way')}. No price was set.": tolled,
    }
    return tuple(note.replace("%", " %") for note, applies in notes.items() if applies)
