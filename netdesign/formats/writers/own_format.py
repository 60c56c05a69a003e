"""Writing a network as our own tables, so that reading them gives it back to the last bit."""

import csv
import io
import os
from codecs import BOM_UTF8
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from netdesign.formats.files.ids import guard
from netdesign.formats.files.numbers import format_number
from netdesign.formats.meaning.columns import COEFFICIENTS
from netdesign.formats.meaning.places.shapes import line_text
from netdesign.formats.meaning.roads.delays import delay_columns
from netdesign.formats.meaning.roads.links import FLAGS, NUMBERS
from netdesign.formats.readers import manifest
from netdesign.formats.writers.model_tables import (
    Columns,
    model_tables,
    toll_columns,
    total_columns,
    trip_columns,
)
from netdesign.model.arrays import Objects
from netdesign.model.curves import Delay
from netdesign.model.errors import InputError
from netdesign.model.network import Network

# The tables that not every network has, each with the start of its header.
OPTIONAL = {
    "zone.csv": b"zone_id,node_id",
    "class.csv": b"class_id,value_of_time,",
    "time_of_day.csv": b"time_id,hours,days\n",
    "turn.csv": b"from_link_id,to_link_id,",
    "count.csv": b"link_id,count,two_way",
}


def network_files(network: Network) -> dict[str, bytes]:
    """A network as link.csv, node.csv, demand.csv, network.json, and the others that it needs."""
    files = {
        f"{name}.csv": columns_csv(columns) for name, columns in network_tables(network).items()
    }
    return files | {manifest.NAME: manifest.write_manifest(network)}


def write_tables(network: Network, folder: str | os.PathLike[str]) -> None:
    """Write a network into a folder as our own tables."""
    files = network_files(network)
    write_files(files, folder)
    for name in OPTIONAL.keys() - files.keys():
        stale = Path(folder) / name  # one left by another network would be read with these tables
        if stale.is_file() and stale.read_bytes().removeprefix(BOM_UTF8).startswith(OPTIONAL[name]):
            stale.unlink()


def write_files(files: Mapping[str, bytes], folder: str | os.PathLike[str]) -> None:
    """Write files into a folder, which is made if need be."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            (Path(folder) / name).write_bytes(data)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None


def network_tables(network: Network) -> dict[str, Columns]:
    """The columns that carry information, by table. Text is in arrays of objects."""
    zones, demand = network.zones, network.demand
    node_zones = zone_column(network)
    tables = {
        "link": _link_columns(network),
        "node": _node_columns(network, node_zones),
        "demand": {
            "o_zone_id": zones.ids[demand.origin],
            "d_zone_id": zones.ids[demand.destination],
            "volume": demand.volume,
            **trip_columns(network),
        },
    }
    totals = total_columns(zones)
    if node_zones is None or totals:
        zone_ids = np.repeat(zones.ids, np.diff(zones.start))
        tables["zone"] = {"zone_id": zone_ids, "node_id": network.nodes.ids[zones.nodes]} | totals
    return tables | model_tables(network)


def _informative(columns: Columns) -> Columns:
    return {
        name: values
        for name, values in columns.items()
        if (values != "" if values.dtype == object else ~np.isnan(values)).any()
    }


def _link_columns(network: Network) -> Columns:
    links, nodes = network.links, network.nodes.ids
    columns = {
        "link_id": links.ids,
        "name": links.name,
        "from_node_id": nodes[links.tail],
        "to_node_id": nodes[links.head],
        "link_type": links.link_type,
        "length": links.length,
        "lanes": links.lanes,
        "capacity": links.capacity,
        # GMNS takes capacity per lane, so beside lanes a total has to say that it is one.
        "capacity_per_lane": np.full(len(links), 0.0 if (links.lanes > 0).any() else np.nan),
        "free_flow_time": links.free_flow_time,
        **delay_columns(links),
    }
    columns = _informative(columns)
    for name, values in zip(COEFFICIENTS, links.coefficients.T, strict=False):
        columns[name] = np.where((links.delay == Delay.POLYNOMIAL) | (values != 0), values, np.nan)
    if links.coefficients.shape[1] > len(COEFFICIENTS):
        raise InputError(f"Tables hold polynomials up to degree {len(COEFFICIENTS)}.")
    optional = {
        name: np.where(getattr(links, name) == blank, np.nan, getattr(links, name))
        for name, blank in (NUMBERS | FLAGS).items()
    }
    optional |= {
        "banned_classes": links.banned_classes,
        "project": links.project,
        "project_after": links.project_after,
        "twin_of": np.append(links.ids, "")[links.twin_of],
        "geometry": np.array([line_text(line) for line in links.geometry], dtype=object),
    }
    return columns | _informative(optional) | toll_columns(network)


def _node_columns(network: Network, zones: Objects | None) -> Columns:
    nodes = network.nodes
    columns: Columns = {"x_coord": nodes.x, "y_coord": nodes.y}
    if zones is not None:
        columns["zone_id"] = zones
    if nodes.is_centroid.any():
        columns["is_centroid"] = nodes.is_centroid.astype(np.float64)
    return {"node_id": nodes.ids} | _informative(columns)


def zone_column(network: Network) -> Objects | None:
    """The nodes' zone_id column: blank if the trips imply the zones; None if it cannot say."""
    nodes, zones, demand = network.nodes, network.zones, network.demand
    column = np.full(len(nodes), "", dtype=object)
    sizes = np.diff(zones.start)
    if (sizes == 1).all() and (zones.ids == nodes.ids[zones.nodes]).all():
        used = zones.nodes[np.union1d(demand.origin, demand.destination).astype(int)]
        if np.array_equal(zones.nodes, np.union1d(used, np.flatnonzero(nodes.is_centroid))):
            return column
    column[zones.nodes] = np.repeat(zones.ids, sizes)
    members: dict[str, list[int]] = {}
    for node in np.flatnonzero(column != "").tolist():
        members.setdefault(column[node], []).append(node)
    same_members = [node for zone in members.values() for node in zone] == zones.nodes.tolist()
    fits = same_members and list(members) == list(zones.ids) and not {"0", "-1"} & members.keys()
    return column if fits else None


def columns_csv(columns: Columns) -> bytes:
    return csv_bytes(list(columns), [_cells(values) for values in columns.values()])


def csv_bytes(header: list[str], cells: list[list[str]]) -> bytes:
    """Columns of text as a CSV file."""
    out = io.StringIO()
    has_return = any("\r" in "".join(column) for column in cells)
    csv.writer(out, lineterminator="\n").writerow(header)
    quoting: Any = csv.QUOTE_ALL if has_return else csv.QUOTE_MINIMAL
    csv.writer(out, lineterminator="\n", quoting=quoting).writerows(zip(*cells, strict=True))
    text = out.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _cells(values: Any) -> list[str]:
    items = values.tolist()
    if values.dtype != object:
        return list(map(format_number, items))
    guarded = {text: guard(str(text)) for text in set(items)}
    return [guarded[text] for text in items]
