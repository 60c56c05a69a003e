"""A planner's changes to the list of projects. They are plain JSON values, so they can be saved."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netdesign.model import Network
from netdesign.model.arrays import Ints
from netdesign.model.roads import with_road
from netdesign.sequencing.projects import BuildProject, find_projects, is_work

Road = Mapping[str, Any]  # name, from, to, two_way, free_flow_time, capacity, cost
Edits = Mapping[str, Mapping[str, Any]]  # by link id, new values of its project columns


def usual_cost(network: Network) -> float:
    """What a project costs until the planner says otherwise: the median of those in the files."""
    given = network.with_links(project_after="")
    return float(np.median([project.cost for project in find_projects(given)] or [1.0]))


def with_roads(network: Network, roads: Sequence[Road]) -> Network:
    """The network with new roads as potential links at its end, each road a project."""
    node = {name: position for position, name in enumerate(network.nodes.ids)} if roads else {}
    for road in roads:
        if road["from"] in node and road["to"] in node:
            network = with_road(
                network,
                node[road["from"]],
                node[road["to"]],
                free_flow_time=road["free_flow_time"],
                two_way=road["two_way"],
                name=road["name"],
                capacity=road["capacity"],
                potential=True,
                project=road["name"],
                build_cost=[road["cost"], 0.0][: 1 + road["two_way"]],
            )
    return network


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
    network: Network,
    projects: Sequence[BuildProject],
    project: BuildProject,
    change: Mapping[str, Any],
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
