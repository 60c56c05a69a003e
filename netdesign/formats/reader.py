"""Files in, Network out."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from netdesign.formats import limits
from netdesign.formats.choosing.contents import Contents, no_links_error, open_counts, open_sources
from netdesign.formats.files.ids import positions
from netdesign.formats.files.sources import Entry, File, Source, flatten, is_graph
from netdesign.formats.files.table import Table
from netdesign.formats.meaning.cell_units import without_cell_units
from netdesign.formats.meaning.dialects import with_customs
from netdesign.formats.meaning.measures import read_measures
from netdesign.formats.meaning.places.centroids import (
    find_centroids,
    lone_zone_nodes,
    with_centroids,
)
from netdesign.formats.meaning.places.externals import with_external_stations
from netdesign.formats.meaning.places.nodes import read_topology
from netdesign.formats.meaning.places.zones import listed_zones
from netdesign.formats.meaning.reachability import check_routes
from netdesign.formats.meaning.roads.cars import open_to_cars
from netdesign.formats.meaning.roads.directions import split_directions
from netdesign.formats.meaning.roads.links import read_links
from netdesign.formats.meaning.roads.road_defaults import list_road_types
from netdesign.formats.meaning.roads.turns import with_turns
from netdesign.formats.meaning.settings import Settings, read_settings
from netdesign.formats.meaning.traffic.counts import with_counts
from netdesign.formats.meaning.traffic.demand import read_demand
from netdesign.formats.meaning.traffic.groups import (
    claim_tolls,
    groups_of,
    read_groups,
    with_group_columns,
)
from netdesign.formats.meaning.traffic.response import pivoted, with_response
from netdesign.formats.meaning.traffic.totals import (
    nodes_with_totals,
    with_shares,
    with_totals,
    with_totals_of,
)
from netdesign.formats.meaning.traffic.uses import Uses
from netdesign.formats.meaning.traffic.values import claim_mode_columns, with_values
from netdesign.formats.meaning.unused import note_unused
from netdesign.formats.options import Reading, ReadOptions, counted
from netdesign.model.arrays import Bools
from netdesign.model.checks import check_network
from netdesign.model.errors import InputError, listing
from netdesign.model.network import NO_TRIPS, Network, Nodes
from netdesign.model.response import RESPONSES


def read_network(
    *sources: Source,
    through_zones: bool | None = None,
    toll_weight: float | None = None,
    distance_weight: float | None = None,
    demand_scale: float = 1.0,
    **corrections: Any,
) -> Network:
    """Read a network from a sample's name, a folder, a zip, files, uploads or a networkx graph.

    An upload is a pair of a name and bytes. Options left at None are as the files say. The
    corrections are the other fields of `ReadOptions`: `time_unit`, `length_unit`, `speed_unit`,
    `capacity_per_lane`, `two_way`, `crs`, `zones`, `matrix`, `lookup`, `encoding`, `decimal`,
    `columns`, `tables`, `drop_unrouted`, `car_uses`, `period_hours`, `road_types`, `elasticity` and
    `response`. What was guessed or left out is in the network's `notes`. Where trips respond to
    cost and have no base cost, the network is solved to find it.

    Raises InputError, which names the file, the row and the cause; and its subclass NoRouteError
    if some trips have no route even with every potential link built.
    """
    options = ReadOptions(
        through_zones=through_zones,
        toll_weight=toll_weight,
        distance_weight=distance_weight,
        demand_scale=demand_scale,
        **corrections,
    )
    return examine(sources, options).result()


def examine(
    sources: Sequence[Source], options: ReadOptions | None = None, *, onto: Network | None = None
) -> Reading:
    """Read as far as possible, and report what was understood. Bad input is in `error`.

    If the sources hold only trips, they replace the trips of `onto`.
    """
    reading = Reading(options or ReadOptions())
    try:
        with np.errstate(all="ignore"):
            given = list(flatten(sources))
            contents = open_sources(given, reading)
            if onto is not None and contents.tables.keys() == {"demand"}:
                network = _with_trips(onto, contents.tables["demand"], reading)
            else:
                network = _assemble(contents, _name(given, contents), reading)
            network = _finish(network, contents, reading)
            reading.network = network.replace(notes=tuple(reading.notes))
            network = pivoted(check_routes(network, contents.tables, reading))
            reading.network = network.replace(notes=tuple(reading.notes))
    except InputError as error:
        reading.error = error
    except MemoryError:
        reading.error = InputError("The files are too large for the memory of this computer.")
    return reading


def read_counts(network: Network, sources: Sequence[Source]) -> Network:
    """The network with the counts of these files in place of its own, and with their notes."""
    reading = Reading()
    with np.errstate(all="ignore"):
        network = with_counts(network, open_counts(list(flatten(sources)), reading), reading)
    if not len(network.counts):
        raise InputError("The table has no row with a count.")
    return network.replace(notes=tuple(dict.fromkeys([*network.notes, *reading.notes])))


def network_from_files(files: Mapping[str, bytes]) -> Network:
    """The network that `network_files` wrote, exactly: no new notes, and no check of routes."""
    reading = Reading()
    with np.errstate(all="ignore"):
        contents = open_sources([File(*item) for item in files.items()], reading)
        network = _assemble(contents, "network", reading, saved=True)
    check_network(network)
    return network.replace(notes=tuple(contents.manifest.get("notes", ())))


def _assemble(contents: Contents, name: str, reading: Reading, *, saved: bool = False) -> Network:
    tables, manifest = contents.tables, contents.manifest
    if "links" not in tables:
        raise no_links_error(contents)
    exact, settings = "version" in manifest, read_settings(contents.settings)
    groups = read_groups(tables.get("classes"), tables.get("times"), reading)
    claim_tolls(tables["links"], groups)
    claim_mode_columns(tables["links"], tables.get("classes"))
    uses = Uses.of(list(groups.classes.ids), tables)
    table, is_open = _roads(uses.applied(tables["links"], reading), settings, exact, reading)
    node_table = tables.get("nodes")
    topology = read_topology(table, node_table, tables.get("shapes"), exact, reading)
    rows = split_directions(table, (topology.tail, topology.head), is_open, reading, exact=exact)
    measures = read_measures(rows, topology, node_table, settings, manifest, reading)
    if len(groups.times) and measures.hours != 1:
        raise InputError(
            f"{groups.names[1]} gives the hours of each time of day, so the period cannot also "
            f"have {measures.hours:g} hours. Give --period-hours 1."
        )
    links = read_links(rows, topology, measures, reading, exact=exact, saved=saved)
    links = with_group_columns(links, rows, groups)
    if len(groups.times):
        del reading.settings["period_hours"]
    for read in filter(None, (table, node_table, *contents.settings)):
        note_unused(read, reading)
    x, y = topology.points.T
    nodes = Nodes.build(topology.ids, x=x, y=y, is_centroid=topology.is_centroid)
    zones, demand = read_demand(
        tables.get("demand"),
        nodes,
        listed_zones(nodes, node_table, tables.get("zones"), measures.crs, reading),
        groups,
        reading,
        also=_numbered_zones(table, topology.ids) + nodes_with_totals(nodes, tables),
        merge=not exact,
    )
    with reading.optional("zone totals"):
        zones = with_totals(zones, tables.get("zones"))
    for note in manifest.get("notes", ()):
        reading.note(note)
    if "dataset_name" in settings:
        name = settings["dataset_name"].text
    network = Network(
        links,
        nodes,
        zones,
        demand,
        name=manifest.get("name") or name,
        description=manifest.get("description", ""),
        units=measures.units,
        toll_weight=_weight(contents, "toll_weight", 1.0),
        distance_weight=_weight(contents, "distance_weight", 0.0),
        through_zones=manifest.get("through_zones", False),
        crs=measures.crs,
        choices=manifest.get("choices", {}),
        classes=groups.classes,
        times=groups.times,
        response=manifest.get("response", RESPONSES[0]),
        estimated=manifest.get("estimated", False),
        hours=float(manifest.get("hours", 1.0) * measures.hours),
        credit=manifest.get("credit", ""),
    )
    if not exact and "through_zones" not in manifest:
        network = find_centroids(network, table, node_table, settings, reading)
    if len(groups.classes) and not (manifest.get("version") == 2 and manifest.get("toll_weight")):
        network = with_values(network, tables["classes"], rows, reading)
    if "demand" not in tables:
        network = with_shares(network, groups)
        if network.zones.totals and not exact:
            network = with_external_stations(network, reading)
    if "counts" in tables:
        with reading.optional("counts"):
            network = with_counts(network, tables["counts"], reading)
    return with_turns(network, tables, rows, uses, reading)


def _weight(contents: Contents, name: str, default: float) -> float:
    tables = (contents.tables[kind] for kind in ("links", "demand") if kind in contents.tables)
    weights = [contents.manifest.get(name), *(getattr(table.stated, name) for table in tables)]
    return float(next((weight for weight in weights if weight is not None), default))


def _roads(
    table: Table, settings: Settings, exact: bool, reading: Reading
) -> tuple[Table, tuple[Bools, Bools]]:
    """The rows that are roads, each knowing its number among all rows; and their open sides."""
    limits.check_limit(table.name, len(table), limits.MAX_LINKS, "links")
    stated = table.stated.row_count
    if stated is not None and stated != len(table):
        reading.note(
            f"{table.name} announces {stated:,.0f} links and holds {len(table):,}. Is it complete?"
        )
    along, against = open_to_cars(table, reading, exact=exact)
    kept = along | against
    if not kept.any():
        raise InputError(f"{table.name} holds no links{' for cars' * bool(len(table))}.")
    roads = with_customs(without_cell_units(table.keep(kept), reading), settings)
    roads.ordinals = np.flatnonzero(kept) + 1
    list_road_types(roads, reading)
    return roads, (along[kept], against[kept])


def _numbered_zones(table: Table, ids: list[str]) -> list[int]:
    """The nodes that TNTP makes zones by their numbers."""
    count = int(min(table.stated.zone_count, len(ids)))
    found = positions(ids, [str(number + 1) for number in range(count)])
    return found[found >= 0].tolist()


def _with_trips(network: Network, table: Table, reading: Reading) -> Network:
    old, ids = network.zones, network.nodes.ids
    listed = {zone: old.members(at).tolist() for at, zone in enumerate(old.ids)}
    are_nodes = all([zone] == list(ids[members]) for zone, members in listed.items())
    groups = groups_of(network)
    zones, demand = read_demand(
        table, network.nodes, {} if are_nodes else listed, groups, reading, also=old.nodes.tolist()
    )
    reading.note(f"The trips come from {table.name}; the rest is the network that was loaded.")
    return network.replace(zones=with_totals_of(zones, old), demand=demand, estimated=False)


def _finish(network: Network, contents: Contents, reading: Reading) -> Network:
    """Apply the options that concern the whole network, and note what is odd about it."""
    options, table = reading.options, contents.tables.get("links")
    if table is not None and network.tolls.any() and not len(network.classes):
        network = _weigh_tolls(network, contents, reading)
    closed = network.nodes.is_centroid.any() and not network.through_zones
    if "through_zones" not in reading.settings:
        reason = (
            "as the files say" if closed or network.through_zones else "no centroids are marked"
        )
        reading.settle("through_zones", not closed, reason)
    if options.through_zones is not None:
        network = _with_through_zones(network, options.through_zones)
        if not options.through_zones and (np.diff(network.zones.start) > 1).any():
            reading.note("Routes still pass through zones of several nodes, except at centroids.")
    network = network.replace(
        toll_weight=reading.settle("toll_weight", network.toll_weight, "as the files say"),
        distance_weight=reading.settle(
            "distance_weight", network.distance_weight, "as the files say"
        ),
    )
    if len(network.classes) and options.toll_weight is not None:
        reading.note("Each class weighs tolls by its value of time, and not by the toll weight.")
    if options.demand_scale != 1:
        network = network.scale_demand(options.demand_scale)
    network = with_response(network, reading)
    check_network(network)
    if "version" not in contents.manifest:
        _note_oddities(network, reading)
    if network.distance_weight > 0 and np.isnan(network.links.length).any():
        reading.note("Some links have no length, so the distance weight does not count on them.")
    return network


def _weigh_tolls(network: Network, contents: Contents, reading: Reading) -> Network:
    table = contents.tables["links"]
    in_files = any(other.stated.toll_weight is not None for other in contents.tables.values())
    if in_files or "toll_weight" in contents.manifest or reading.options.toll_weight is not None:
        return network
    tolled = counted(int(network.tolls.any(axis=0).sum()), "link")
    if not table.stated.tolls_need_weight:
        reading.note(f"{table.name} has tolls on {tolled}. One unit of toll counts as one of time.")
        return network
    reading.note(f"{table.name} has tolls on {tolled}. They count only if a toll weight is given.")
    return network.with_tolls(0.0)


def _with_through_zones(network: Network, allowed: bool) -> Network:
    """To forbid routes through zones, each zone of a single node becomes a centroid."""
    if allowed:
        return network.replace(through_zones=True)
    return with_centroids(network, lone_zone_nodes(network)).replace(through_zones=False)


def _note_oddities(network: Network, reading: Reading) -> None:
    links, demand = network.links, network.demand
    if not demand.volume.any():
        reading.note(NO_TRIPS)
    if within := demand.volume[demand.origin == demand.destination].sum():
        reading.note(
            f"{within:,.6g} trips ({100 * within / demand.volume.sum():.1f} %) stay within their "
            "zone, and use no link."
        )
    if len(links) > 1 and (links.capacity == 1).all():
        reading.note("Every capacity is 1, so V/C and widening mean nothing here.")
    unplaced = np.isnan(network.nodes.x + network.nodes.y)
    if unplaced.any() and not unplaced.all():
        reading.note(
            f"No coordinates are given for node {listing(list(network.nodes.ids[unplaced]))}."
        )
    if loops := int((links.tail == links.head).sum()):
        reading.note(f"No route uses the {counted(loops, 'link')} from a node to itself.")


def _name(given: Sequence[Source], contents: Contents) -> str:
    """A name for the network: that of its only source, or else of its link file or its folder."""
    if graphs := list(filter(is_graph, given)):
        return str(graphs[0].name or "network")
    paths = [
        Path(item.name) if isinstance(item, File | Entry) else Path(item).resolve()
        for item in given
    ]
    names = [table.name.partition(": ")[0] for table in [contents.tables.get("links")] if table]
    names = [path.name for path in paths if len(paths) == 1] + names
    names += [
        path.name if path.is_absolute() and path.is_dir() else path.parent.name for path in paths
    ]
    plain = (re.sub(r"(?i)[_ -]?(net(work)?|links?|edges)?\.\w+$", "", name) for name in names)
    return next(filter(None, plain), "network")
