"""External stations: where a file marks the roads that leave its area, and lists no zones there."""

import numpy as np

from netdesign.formats.files.ids import positions
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.places.centroids import with_centroids
from netdesign.formats.options import Reading, counted
from netdesign.model.network import Network, Zones


def with_external_stations(network: Network, reading: Reading) -> Network:
    """The loose end of each link whose type says "external" becomes an external zone."""
    links, nodes, zones = network.links, network.nodes, network.zones
    is_marked = np.array(["external" in kind.casefold() for kind in links.link_type], dtype=bool)
    ends = np.array([links.tail, links.head])
    loose = np.setdiff1d(ends[:, is_marked], np.r_[ends[:, ~is_marked].ravel(), zones.nodes])
    loose = loose[~np.isin(nodes.ids[loose], zones.ids)]
    if not len(loose):
        return network
    reading.note(f"The ends of the external links are {counted(len(loose), 'external zone')}.")
    more = Zones.build(
        [*zones.ids, *nodes.ids[loose]],
        [*(zones.members(zone).tolist() for zone in range(len(zones))), *loose[:, None].tolist()],
        external=np.r_[zones.external, np.ones(len(loose))],
        **{name: np.r_[total, np.full(len(loose), np.nan)] for name, total in zones.totals.items()},
    )
    return with_centroids(network.replace(zones=more), np.isin(np.arange(len(nodes)), loose))


def with_external_volumes(network: Network, table: Table, reading: Reading) -> Network:
    """External zones without totals take the volumes of their own links. No other row is used."""
    links, zones = network.links, network.zones
    wanted = zones.external & np.isnan(zones.production) & np.isnan(zones.attraction)
    name = "external_volume"
    if not wanted.any() or name not in table:
        return network
    link = positions(list(links.ids), list(table.text("link_id", is_id=True)))
    values = table.numbers(name)
    table.refuse((values < 0) | np.isinf(values), name, "is {}, and must be finite, 0 or more")
    volume, zone_of = np.zeros(len(links) + 1), np.full(len(network.nodes), len(zones))
    np.fmax.at(volume, link, values)
    zone_of[zones.nodes] = np.repeat(np.arange(len(zones)), np.diff(zones.start))
    entering, leaving = (
        np.bincount(zone_of[end], volume[:-1], len(zones) + 1)[:-1]
        for end in (links.tail, links.head)
    )
    if not (found := wanted & (entering + leaving > 0)).any():
        return network
    reading.note(
        f"{table.name}: {table.title(name)} gave the traffic of "
        f"{counted(int(found.sum()), 'external zone')}."
    )
    production = np.where(found, entering, zones.production)
    attraction = np.where(found, leaving, zones.attraction)
    return network.replace(zones=zones.replace(production=production, attraction=attraction))
