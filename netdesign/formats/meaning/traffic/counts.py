"""Traffic counts: on the links that they name, or on those that their points lie by."""

import numpy as np

from netdesign.formats.files.ids import positions
from netdesign.formats.files.numbers import parse_number
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.columns import key
from netdesign.formats.meaning.places.coordinates import DEGREES, same_system, within_degrees
from netdesign.formats.meaning.places.externals import with_external_volumes
from netdesign.formats.meaning.places.link_matching import LinkFinder
from netdesign.formats.meaning.places.shapes import read_points
from netdesign.formats.meaning.traffic.groups import Split, groups_of
from netdesign.formats.options import Reading, counted
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.counts import ALL, Counts
from netdesign.model.errors import InputError, listing
from netdesign.model.network import Network

# A direction is a bearing from 0 to 360, or one of these.
_BOTH, _ALONG, _AGAINST = -1.0, -2.0, -3.0
_COMPASS = "n north,ne northeast,e east,se southeast,s south,sw southwest,w west,nw northwest"
_DIRECTIONS = {
    **{
        word + ending: 45.0 * eighth
        for eighth, words in enumerate(_COMPASS.split(","))
        for word in words.split()
        for ending in ("", "b", "bound")
    },
    **dict.fromkeys(["both", "twoway", "combined"], _BOTH),
    **dict.fromkeys(["ab", "forward"], _ALONG),
    **dict.fromkeys(["ba", "backward", "reverse"], _AGAINST),
}
_FLAGS = {"0": _BOTH, "1": _ALONG, "-1": _AGAINST}  # beside link ids, as in a link table


def with_counts(network: Network, table: Table, reading: Reading) -> Network:
    """The network with these counts in place of any that it had."""
    network = with_external_volumes(network, table, reading)
    table = _counted_rows(table, reading)
    by_class, by_time = groups_of(network).splits
    link, opposite = (_links(network, table, name) for name in ("link_id", "opposite_link_id"))
    direction, points = _directions(table), _points(network, table, reading)
    is_point = link < 0
    table.refuse(is_point & np.isnan(points).any(axis=1), "link_id", "is blank, with no point")
    table.refuse(is_point & (direction < _BOTH), "direction", "is '{}', which needs a link_id")
    both = (direction == _BOTH) | (table.flags("two_way") == 1) | (is_point & np.isnan(direction))
    finder, named = LinkFinder(network), np.flatnonzero(~is_point)
    turned = named[
        (direction == _AGAINST)[named] | finder.faces_away(link[named], direction[named])
    ]
    link[turned] = finder.reverse(link[turned])
    table.refuse((link < 0) & ~is_point, "direction", "is '{}', and that link runs the other way")
    unpaired = both & ~is_point & (opposite < 0)
    opposite[unpaired] = finder.reverse(link[unpaired])
    for row in np.flatnonzero(is_point):
        link[row], other = finder.nearest(points[row], np.nan if both[row] else direction[row])
        opposite[row] = other if both[row] else -1
    _note_matches(table, is_point, link < 0, is_point & np.isnan(direction), finder.reach, reading)
    if "direction" not in table and "two_way" not in table:
        _note_one_sided(network, table, link[~is_point], reading)
    counts = Counts.build(
        link,
        table.numbers("count"),
        opposite=opposite,
        user_class=_group(table, by_class),
        time_of_day=_group(table, by_time),
        x=points[:, 0],
        y=points[:, 1],
    )
    return network.replace(counts=counts.take(link >= 0))


def _counted_rows(table: Table, reading: Reading) -> Table:
    """A table of all links has a blank, or a 0, wherever there was no counter."""
    volume = table.numbers("count")
    table.refuse((volume < 0) | np.isinf(volume), "count", "is {}, and must be finite, 0 or more")
    zeros = volume == 0
    if "two_way" in table or not 0 < (volume > 0).sum() < zeros.sum():
        return table.keep(~np.isnan(volume))
    reading.note(
        f"{table.name}: {table.title('count')} is 0 in most rows ({zeros.sum():,}), which were "
        "taken as not counted."
    )
    return table.keep(volume > 0)


def _links(network: Network, table: Table, name: str) -> Ints:
    """The links that a column names; -1 where it is blank."""
    ids = table.text(name, is_id=True)
    found = positions(list(network.links.ids), list(ids))
    table.refuse((found < 0) & (ids != ""), name, "is '{}', and the network has no such link")
    return found


def _directions(table: Table) -> Floats:
    labels, codes = table.coded("direction")
    flags = _FLAGS if "link_id" in table and {*labels} <= {"", *_FLAGS} else {}

    def meaning(label: str) -> float:
        if label in flags or key(label) in _DIRECTIONS:
            return flags.get(label) or _DIRECTIONS[key(label)]
        bearing = parse_number(label, "point") if label else np.nan
        return np.inf if bearing is None or bearing < 0 or bearing > 360 else bearing

    direction = np.array(list(map(meaning, labels)), dtype=np.float64)[codes]
    wanted = "a compass point such as N or SW, a bearing from 0 to 360, or both"
    table.refuse(np.isinf(direction), "direction", f"is '{{}}', and must be {wanted}")
    return direction


def _points(network: Network, table: Table, reading: Reading) -> Floats:
    """In the network's coordinates. Small numbers beside a projected network are degrees."""
    points = np.column_stack([table.numbers("x_coord"), table.numbers("y_coord")])
    if np.isnan(points).any() and (drawn := read_points(table, reading)) is not None:
        points = np.where(np.isnan(points), drawn, points)
    if np.isnan(points).all():
        return points
    places = np.column_stack([network.nodes.x, network.nodes.y])
    in_degrees = within_degrees(points) and not within_degrees(places)
    return same_system(points, table.stated.crs or (DEGREES if in_degrees else None), network.crs)


def _group(table: Table, split: Split) -> Ints:
    """Each count's class, or its time of day. A blank stands for all."""
    found, named = np.full(len(table), ALL), table.text(split.column, is_id=True) != ""
    if named.any():
        found[named] = split.positions(table.keep(named))
    return found


def _note_matches(
    table: Table, is_point: Bools, lost: Bools, undirected: Bools, reach: str, reading: Reading
) -> None:
    if lost.any():
        rows = f"{table.name}, {table.row_word} {listing(list(map(str, table.rows[lost])))}"
        cause = f"{rows}: no road in that direction lies within {reach} of the point"
        if lost.all():
            raise InputError(f"{cause}. Are x and y in the network's coordinates, or in degrees?")
        reading.note(f"{cause}, so {counted(int(lost.sum()), 'count')} went unused.")
    if matched := int((is_point & ~lost).sum()):
        both = " Those without a direction count both." * bool((undirected & ~lost).any())
        reading.note(f"{table.name}: {counted(matched, 'point')} matched to a link.{both}")


def _note_one_sided(network: Network, table: Table, link: Ints, reading: Reading) -> None:
    twin_of = network.links.twin_of
    if alone := len(np.setdiff1d(np.intersect1d(link, twin_of), twin_of[link])):
        reading.note(
            f"{table.name}: on {counted(alone, 'two-way road')} the count was taken for the "
            "link's own direction alone. If it is of both, add a column two_way with 1."
        )
