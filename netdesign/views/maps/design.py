"""The marks of a design on a map: its tolls, and all that a running search has changed."""

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.views import words
from netdesign.views.maps.flows import flow_map
from netdesign.views.maps.linkmap import MOST_LABELS, Halo, LinkMap
from netdesign.views.palette import PURPLE, TEAL


def with_tolls(picture: LinkMap, tolls: Floats) -> LinkMap:
    """Tolls, by time of day and link. One that many links share is given once, in the legend."""
    unit, names, order = words.money_unit(picture.network), ["Toll"], ""
    if np.ptp(tolls, axis=0).any():
        times = picture.network.times.ids
        names, order = [f"Toll, {time}" for time in times], ", " + " / ".join(times)
    rows, highest = tolls[: len(names)], tolls.max(axis=0)
    tolled = np.argsort(-highest, kind="stable")[: np.count_nonzero(highest)]
    labels = {int(link): " / ".join(map(words.money, rows[:, link])) for link in tolled}
    shared = ""
    if len(labels) > 2 and len(texts := set(labels.values())) == 1:
        shared, labels = f"{texts.pop()} ", {}
    details = {f"{name} ({unit})": row for name, row in zip(names, rows, strict=True)}
    return picture.replace(
        halos=[*picture.halos, Halo(f"toll point ({shared}{unit}{order})", PURPLE, tolled)],
        labels=labels if len(labels) <= MOST_LABELS else {},
        details={**details, **picture.details},
    )


def design_map(state: Equilibrium, before: Network) -> LinkMap:
    """Congestion, with the links that the design tolls, widens or builds."""
    links, size = state.network.links, len(before.links)
    widened = np.flatnonzero(links.capacity[:size] > before.links.capacity * (1 + 1e-9))
    built = np.flatnonzero(links.open[:size] & ~before.links.open)
    picture = flow_map(state).replace(
        halos=[Halo("more capacity", PURPLE, widened), Halo("built", TEAL, built)]
    )
    tolls = state.network.tolls.copy()
    tolls[:, :size] *= (tolls[:, :size] != before.tolls).any(axis=0)
    return with_tolls(picture, tolls)
