"""A planner's changes to the list of projects. They are plain JSON values, so they can be saved."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netdesign.model import Links, Network
from netdesign.model.arrays import Ints
from netdesign.sequencing.projects import Project, find_projects, is_work

Road = Mapping[str, Any]  # name, from, to, two_way, free_flow_time, capacity, cost
Edits = Mapping[str, Mapping[str, Any]]  # by link id, new values of its project columns

_ALPHA, _BETA = 0.15, 4.0


def usual_cost(network: Network) -> float:
    """What a project costs until the planner says otherwise: the median of those in the files."""
    given = network.with_links(project_after="")
    return float(np.median([project.cost for project in find_projects(given)] or [1.0]))


def suggest_road(network: Network, start: int, end: int) -> dict[str, float]:
    """A free-flow time, a capacity and a length for a straight road like the better ones."""
    links, nodes = network.links, network.nodes
    east = np.cos(np.radians(nodes.y[start])) if network.crs == "EPSG:4326" else 1.0
    place = east * nodes.x + 1j * nodes.y
    spans, span = np.abs(place[links.head] - place[links.tail]), abs(place[end] - place[start])
    real = ~links.constant if not links.constant.all() else links.open | links.potential

    def scaled(values: np.ndarray, quantile: float) -> float:
        known = real & (spans > 0) & (values > 0)
        if known.any() and span > 0:
            return float(span * np.quantile(values[known] / spans[known], quantile))
        return float(np.median(values[values > 0])) if (values > 0).any() else np.nan

    return {
        "free_flow_time": float(f"{np.nan_to_num(scaled(links.free_flow_time, 0.25), nan=1):.3g}"),
        "capacity": float(np.quantile(links.capacity[real], 0.75)) if real.any() else 1.0,
        "length": scaled(links.length, 0.5),
    }


def with_roads(network: Network, roads: Sequence[Road]) -> Network:
    """The network with new roads as potential links at its end, each road a project."""
    node = {name: position for position, name in enumerate(network.nodes.ids)} if roads else {}
    links, number = network.links, 0
    for road in roads:
        if road["from"] not in node or road["to"] not in node:
            continue
        number += 1
        while not {f"new{number}", f"new{number}-r"}.isdisjoint(links.ids):
            number += 1
        ends, ways = [node[road["from"]], node[road["to"]]], 2 if road["two_way"] else 1
        time = road["free_flow_time"]
        more = Links.build(
            ids=[f"new{number}", f"new{number}-r"][:ways],
            tail=ends[:ways],
            head=ends[::-1][:ways],
            name=road["name"],
            length=suggest_road(network, *ends)["length"],
            capacity=road["capacity"],
            free_flow_time=time,
            delay_scale=0.0 if network.links.constant.all() else _ALPHA * time,
            delay_power=_BETA,
            potential=True,
            project=road["name"],
            build_cost=[road["cost"], 0.0][:ways],
        )
        links = links.extend(more)
    return network.replace(links=links) if number else network


def with_projects(network: Network, chosen: Ints, edits: Edits) -> Network:
    """The network whose projects are exactly the chosen links, with the edits made.

    A chosen link of no project becomes potential, unless it is given capacity to add; opposite
    directions become one project. A potential link that is not chosen is never built.
    """
    links, picked = network.links, np.isin(np.arange(len(network.links)), chosen)
    names = ("project", "build_cost", "project_after", "project_capacity")
    columns = {name: getattr(links, name).copy() for name in names}
    marked = picked & ~is_work(links)
    _group_marked(network, np.flatnonzero(marked), columns)
    for link in chosen if edits else ():
        for name, value in edits.get(links.ids[link], {}).items():
            columns[name][link] = value
    columns["project_capacity"][~picked] = 0.0
    potential = picked & (links.potential | (columns["project_capacity"] == 0))
    return network.with_links(
        potential=potential, closed=links.closed | (links.potential & ~picked), **columns
    )


def _group_marked(network: Network, marked: Ints, columns: dict[str, np.ndarray]) -> None:
    links, cost = network.links, usual_cost(network) if len(marked) else 1.0
    waiting: dict[tuple[int, int], int] = {}
    for link in marked.tolist():
        ends = int(links.tail[link]), int(links.head[link])
        first = waiting.pop(ends[::-1], link)
        if first == link:
            waiting[ends] = link
        street, own = links.name[first], links.ids[first]
        columns["project"][link] = f"{street} ({own})" if street else f"Link {own}"
        columns["build_cost"][link] = cost if first == link else 0.0
        columns["project_after"][link] = ""


def edit_project(
    network: Network, projects: Sequence[Project], project: Project, change: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """The link edits that change a project's name, cost, after or added_capacity.

    Projects of one name are one project, so renaming can join them.
    """
    ids = network.links.ids
    edits: dict[str, dict[str, Any]] = {ids[link]: {} for link in project.links}
    for place, link in enumerate(project.links):
        edit = edits[ids[link]]
        if "cost" in change:
            edit["build_cost"] = 0.0 if place else float(change["cost"] or 0.0)
        if "added_capacity" in change:
            edit["project_capacity"] = float(change["added_capacity"] or 0.0)
        if "after" in change:
            edit["project_after"] = "|".join(change["after"] or ())
    if name := (change.get("name") or "").replace("|", " ").strip():
        for link in project.links:
            edits[ids[link]]["project"] = name
        for other in projects:
            if project.name in other.after:
                after = "|".join(name if word == project.name else word for word in other.after)
                for link in other.links:
                    edits.setdefault(ids[link], {})["project_after"] = after
    return edits
