"""The Tolls page's ways of saying where tolls go. Each returns options for `design_tolls`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st

from netdesign.dashboard.widgets.bench import Bench, Canvas
from netdesign.dashboard.widgets.picker import Choice, pick_links
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.tableview import edit_link_values
from netdesign.dashboard.widgets.text import literal
from netdesign.model import InputError, Network, areas
from netdesign.model.arrays import Ints
from netdesign.tolls import cordon
from netdesign.tolls.first_best.kinds import KINDS
from netdesign.tolls.request import may_toll
from netdesign.views import words
from netdesign.views.stories.tolls import with_cordon

Options = dict[str, Any]


def _pick(
    bench: Bench, network: Network, name: str = "toll_links", label: str = "to be tolled"
) -> Ints:
    return pick_links(bench, Choice(name, network, allowed=may_toll(network)), label)


def _chosen_links(bench: Bench, network: Network) -> Options:
    ids = list(network.links.ids[_pick(bench, network)])
    shared = setting(st.toggle, "The same toll on all links", "toll_shared", False)
    return {"groups": [ids]} if shared else {"links": ids}


def _candidates(bench: Bench, network: Network) -> Options:
    if len(chosen := _pick(bench, network, "toll_candidates", "candidate")):
        return {"links": list(network.links.ids[chosen])}
    st.caption("With none chosen, every tollable link is a candidate.")
    return {}


def _best_links(bench: Bench, network: Network) -> Options:
    label, usual = "Maximum number of toll points", min(5, max(1, int(may_toll(network).sum())))
    count = setting(st.number_input, label, "toll_count", usual, min_value=1)
    return {**_candidates(bench, network), "count": count}


def _first_best(bench: Bench, network: Network) -> Options:
    titles = ("Marginal cost", "Minimum revenue", "Fewest toll points")
    choices = {"options": KINDS, "format_func": dict(zip(KINDS, titles, strict=True)).get}
    meaning = (
        "All three aim at the system optimum. With marginal-cost tolls, each driver pays for the "
        "delay caused to others."
    )
    kind = setting(st.selectbox, "Kind of tolls", "toll_kind", "marginal", help=meaning, **choices)
    return {**_candidates(bench, network), "first_best": kind}


def by_time(network: Network) -> bool:
    label = "Tolls vary by time of day"
    return len(network.times) > 1 and bool(setting(st.toggle, label, "toll_by_time", False))


def _typed(bench: Bench, network: Network) -> Options:
    chosen = _pick(bench, network)
    if not by_time(network):
        return {"tolls": edit_link_values("toll_typed", network, chosen, "toll", 1.0)}
    tolls: dict[str, float] = {}
    for time in network.times.ids:
        typed = edit_link_values(f"toll_typed@{time}", network, chosen, f"time_toll_{time}", 1.0)
        tolls |= {f"{link}@{time}": toll for link, toll in typed.items()}
    return {"tolls": tolls}


def _cordon(bench: Bench, network: Network) -> Options:
    space, ids, top = bench.space, network.nodes.ids, st.container()
    ways = ["Circle", "Nodes"] if np.isfinite(network.nodes.x).any() else ["Nodes"]
    row, listed = st.container(horizontal=True, gap="xsmall"), space.get("cordon", [])
    options: Options = {"cordon": listed}
    with row:
        way = setting(st.segmented_control, "Area", "cordon_way", ways[0], options=ways)
        if circle := way == "Circle":
            middle, reach = areas.suggest_circle(network)
            label = f"Radius ({'km' if network.crs else 'coordinate units'})"
            limits = {"min_value": reach / 1000, "step": reach / 4, "format": "%g"}
            radius = setting(st.number_input, label, "cordon_radius", reach, **limits)
            options = {"cordon_centre": space.get("cordon_centre", middle), "cordon_radius": radius}

    def clicked(node: int) -> None:
        if circle:
            space.set("cordon_centre", ids[node])
        else:
            space.set("cordon", sorted(set(space.get("cordon", [])) ^ {ids[node]}))

    picture = bench.traffic_map()
    try:
        inside = (
            areas.nodes_in_circle(network, *options.values())
            if circle
            else areas.nodes_by_id(network, listed)
        )
    except InputError as error:
        top.error(literal(error))
    else:
        entries = cordon.entry_links(network, inside)
        picture = with_cordon(picture, inside, entries)
        top.markdown(f"**{words.count(len(entries), 'link')} into the cordon**, with one toll")
    hint = "Click a node to " + ("move the centre there." if circle else "add or remove it.")
    bench.inputs = Canvas(picture, clicked, "nodes", hint)
    return options


MODES: dict[str, Callable[[Bench, Network], Options]] = {
    "Chosen links": _chosen_links,
    "Best links": _best_links,
    "Cordon": _cordon,
    "First-best": _first_best,
    "Typed tolls": _typed,
}
TITLES = {"Typed tolls": "Fixed tolls"}
