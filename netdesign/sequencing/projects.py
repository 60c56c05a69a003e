"""Projects, as the link columns describe them, and the network once some are built."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np

from netdesign.model import InputError, Links, Network
from netdesign.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class BuildProject:
    """Links that are built or widened together."""

    name: str
    links: tuple[int, ...]  # positions in the network's links
    cost: float
    after: tuple[str, ...] = ()  # projects that must be built in an earlier period


def is_work(links: Links) -> Bools:
    """The links that some project builds or widens."""
    work: Bools = links.potential | (links.project_capacity > 0)
    return work


def find_projects(network: Network) -> tuple[BuildProject, ...]:
    """The network's projects, in link order. A link with no project name is one by itself.

    A project costs the sum of its links' build costs, or 1 if none of them has one.
    """
    links = network.links
    named = set(links.project)
    members: dict[str, list[int]] = {}
    for link in np.flatnonzero(is_work(links)).tolist():
        own = f"link {links.ids[link]}" if links.ids[link] in named else links.ids[link]
        members.setdefault(links.project[link] or own, []).append(link)
    projects = []
    for name, rows in members.items():
        costs = links.build_cost[rows]
        cost = 1.0 if np.isnan(costs).all() else float(np.nansum(costs))
        after = _earlier_projects(links, name, rows, members, named)
        projects.append(BuildProject(name, tuple(rows), cost, after))
    return tuple(projects)


def _earlier_projects(
    links: Links, name: str, rows: list[int], members: dict[str, list[int]], named: set[str]
) -> tuple[str, ...]:
    """Read `project_after`. It may name a project by one of its links, or one already built."""
    earlier = []
    for word in (part.strip() for row in rows for part in links.project_after[row].split("|")):
        if word in members:
            earlier.append(word)
        elif word and word not in named:
            if not len(found := np.flatnonzero(links.ids == word)):
                raise InputError(
                    f"Project {name} must come after {word}, but there is no such project or link."
                )
            if links.project[found[0]] in members:
                earlier.append(links.project[found[0]])
    return tuple(dict.fromkeys(earlier))


def precedence_order(projects: tuple[BuildProject, ...]) -> list[int]:
    """Positions of the projects, each after those that it waits for."""
    position = {project.name: index for index, project in enumerate(projects)}
    try:
        names = list(TopologicalSorter({p.name: p.after for p in projects}).static_order())
    except CycleError as error:
        circle = " before ".join(error.args[1])
        raise InputError(
            f"The order of projects is circular: {circle}. Remove one of these from project_after."
        ) from None
    return [position[name] for name in names]


def project_of_links(projects: tuple[BuildProject, ...], links: int) -> Ints:
    """By link, the position of its project, or -1."""
    owner = np.full(links, -1)
    for index, project in enumerate(projects):
        owner[list(project.links)] = index
    return owner


def with_built(network: Network, built: Bools) -> Network:
    """The network with the work on these links done."""
    links = network.links
    added: Floats = np.where(built, links.project_capacity, 0.0)
    return network.with_links(
        potential=links.potential & ~built,
        capacity=links.capacity + added,
        project_capacity=links.project_capacity - added,
    )
