"""Maps of a build sequence: the projects on offer, the whole plan, and one period."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Ints
from netdesign.sequencing import BuildProject, PlannedProject, SequenceResult
from netdesign.views.maps.flows import flow_map
from netdesign.views.maps.linkmap import MOST_LABELS, Classes, Halo, LinkMap
from netdesign.views.palette import BLUE, FAINT, GREY, ORANGE, PURPLE, RISING, TEAL


def _positions(network: Network, projects: Sequence[PlannedProject]) -> Ints:
    return network.links.positions([link for project in projects for link in project.link_ids])


def _labels(network: Network, projects: Mapping[str, Sequence[int] | Ints]) -> dict[int, str]:
    """The projects' names, without the link id that tells the parts of a street apart."""
    if len(projects) > MOST_LABELS:
        return {}
    # Near one end of a corridor, since corridors tend to cross in the middle.
    return {
        int(links[len(links) // 8]): name.removesuffix(f" ({network.links.ids[links[0]]})")
        for name, links in projects.items()
    }


def _names(network: Network, projects: Sequence[PlannedProject]) -> dict[int, str]:
    return _labels(network, {project.name: _positions(network, [project]) for project in projects})


def with_offer(picture: LinkMap, network: Network, projects: Sequence[BuildProject]) -> LinkMap:
    """A map of today that also shows the potential links, and names the projects."""
    labels = _labels(network, {project.name: project.links for project in projects})
    visible = picture.network.links.open | picture.network.links.potential
    names = network.links.project
    details = {**picture.details, "Project": np.where(names == "", "–", names)}
    return picture.replace(visible=visible, labels=labels, details=details)


def period_state(result: SequenceResult, period: int) -> Equilibrium:
    """The links and flows of a period, counted from 1, for drawing."""
    network = result.equilibrium.network
    later = [project for project in result.projects if (project.period or 0) >= period]
    pending = np.isin(np.arange(len(network.links)), _positions(network, later))
    then = network.with_links(
        capacity=network.links.capacity - pending * result.added_capacity,
        potential=network.links.potential | (pending & (result.added_capacity == 0)),
    )
    flow, parts = result.flow(period), result._flow_parts(period)
    return dataclasses.replace(result.equilibrium, network=then, flow=flow, flow_parts=parts)


def period_map(result: SequenceResult, period: int) -> LinkMap:
    """A period's traffic, with the projects built, being built and not yet built."""
    state = period_state(result, period)
    network, picture = state.network, flow_map(state)
    if not result.congested:
        used = (state.flow > 0).astype(int)
        picture = picture.replace(
            classes=Classes("", ["unused", "in use"], [RISING[0], BLUE], used)
        )
    planned = [project for project in result.projects if project.period]
    now = [project for project in planned if project.period == period]
    groups = (
        ("built", TEAL, [project for project in planned if (project.period or 0) < period]),
        ("under construction", PURPLE, now),
        ("not yet built", GREY, [project for project in planned if (project.period or 0) > period]),
    )
    visible = network.links.open.copy()
    visible[_positions(network, planned)] = True
    return picture.replace(
        visible=visible,
        widest=max(float(result.flow(1).max()), float(result.equilibrium.flow.max())),
        halos=[Halo(label, colour, _positions(network, group)) for label, colour, group in groups],
        labels=_names(network, now),
    )


def plan_map(result: SequenceResult) -> LinkMap:
    """Every project, with the period in which it is built."""
    network = result.equilibrium.network
    planned = [project for project in result.projects if project.period]
    kind, period = np.zeros(len(network.links), dtype=int), np.full(len(network.links), np.nan)
    names = np.full(len(network.links), "–", dtype=object)
    for project in result.projects:
        links = _positions(network, [project])
        kind[links], names[links] = 1 + bool(project.period), project.name
        period[links] = project.period or np.nan
    classes = Classes("", ["existing", "not built", "built"], [FAINT, ORANGE, TEAL], kind)
    labels = {
        link: f"{period[link]:.0f}: {name}" for link, name in _names(network, planned).items()
    }
    return LinkMap(
        network,
        classes,
        details={"Project": names, "Built in period": period},
        visible=network.links.open | (kind > 0),
        halos=[Halo("", TEAL, np.flatnonzero(kind == 2))],
        labels=labels,
        caption="A label starts with the period in which the project is built." * bool(labels),
    )
