"""The Tolls page's ways of saying where tolls go. Each returns options for `design_tolls`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.mapview import show_map
from netdesign.dashboard.widgets.money import money, own_value_of_time, show_money
from netdesign.dashboard.widgets.picker import pick_links, traffic_map
from netdesign.dashboard.widgets.settings import method_setting, setting, time_limit_setting
from netdesign.dashboard.widgets.tableview import edit_link_values
from netdesign.dashboard.widgets.text import literal
from netdesign.model import InputError, Network, areas
from netdesign.model.arrays import Ints
from netdesign.studies.costs import Costs
from netdesign.tolls import cordon
from netdesign.tolls.first_best.kinds import KINDS
from netdesign.tolls.problem import Question
from netdesign.tolls.registry import METHODS, RULES
from netdesign.tolls.request import OBJECTIVES, link_caps, may_toll
from netdesign.tolls.scheme import Scheme
from netdesign.views import words
from netdesign.views.stories.tolls import with_cordon

Options = dict[str, Any]
Mode = Callable[[Network, DeltaGenerator], Options]

_OPTIONAL: Options = {"min_value": 0.0, "format": "%g", "placeholder": "none"}


def _pick(network: Network, name: str = "toll_links", label: str = "to be tolled") -> Ints:
    return pick_links(name, network, label=label, allowed=may_toll(network))


def _ids(network: Network, positions: Ints) -> list[str]:
    return list(network.links.ids[positions])


def _chosen_links(network: Network, side: DeltaGenerator) -> Options:
    ids = _ids(network, _pick(network))
    with side:
        shared = setting(st.toggle, "One price for all links", "toll_shared", False)
    return {"groups": [ids]} if shared else {"links": ids}


def _candidates(network: Network) -> Options:
    st.caption("Any tollable link may be used. To narrow that, choose the candidates here.")
    chosen = _pick(network, "toll_candidates", "candidate")
    return {"links": _ids(network, chosen)} if len(chosen) else {}


def _best_links(network: Network, side: DeltaGenerator) -> Options:
    with side:
        default = min(5, max(1, int(may_toll(network).sum())))
        count = setting(st.number_input, "Toll points, at most", "toll_count", default, min_value=1)
    return {**_candidates(network), "count": count}


def _first_best(network: Network, side: DeltaGenerator) -> Options:
    captions = ("Each driver pays for the delay caused", "Drivers pay least", "Fewest toll points")
    names = dict(zip(KINDS, ("Marginal cost", "Least revenue", "Fewest booths"), strict=True))
    with side:
        choices = {"options": KINDS, "format_func": names.get, "captions": captions}
        kind = setting(st.radio, "Tolls that reach the optimum", "toll_kind", "marginal", **choices)
    return {**_candidates(network), "first_best": kind}


def _by_time(network: Network) -> bool:
    label = "A price for each time of day"
    return len(network.times) > 1 and bool(setting(st.toggle, label, "toll_by_time", False))


def _typed(network: Network, side: DeltaGenerator) -> Options:
    chosen = _pick(network)
    with side:
        if not _by_time(network):
            return {"tolls": edit_link_values("toll_typed", network, chosen, "toll", 1.0)}
        tolls: dict[str, float] = {}
        for time in network.times.ids:
            typed = edit_link_values(
                f"toll_typed@{time}", network, chosen, f"time_toll_{time}", 1.0
            )
            tolls |= {f"{link}@{time}": toll for link, toll in typed.items()}
        return {"tolls": tolls}


def _cordon(network: Network, side: DeltaGenerator) -> Options:
    space, ids = workspace(), network.nodes.ids
    ways = ["Circle", "Nodes"] if np.isfinite(network.nodes.x).any() else ["Nodes"]
    with side:
        circle = (
            setting(st.segmented_control, "Area", "cordon_way", ways[0], options=ways) == "Circle"
        )
    listed = space.get("cordon", [])
    options: Options = {"cordon": listed}
    if circle:
        middle, reach = areas.suggest_circle(network)
        label = f"Radius ({'km' if network.crs else 'coordinate units'})"
        limits = {"min_value": reach / 1000, "step": reach / 4, "format": "%g"}
        with side:
            radius = setting(st.number_input, label, "cordon_radius", reach, **limits)
        options = {"cordon_centre": space.get("cordon_centre", middle), "cordon_radius": radius}

    def clicked(node: int) -> None:
        if circle:
            space.set("cordon_centre", ids[node])
        else:
            space.set("cordon", sorted(set(space.get("cordon", [])) ^ {ids[node]}))

    picture = traffic_map(network)
    try:
        inside = (
            areas.nodes_in_circle(network, *options.values())
            if circle
            else areas.nodes_by_id(network, listed)
        )
    except InputError as error:
        st.error(literal(error))
    else:
        entries = cordon.entry_links(network, inside)
        picture = with_cordon(picture, inside, entries)
        st.markdown(f"**{words.count(len(entries), 'link')} into the cordon**, all at one charge")
    show_map(picture, "cordon", height=440, on_click=clicked, target="nodes")
    st.caption(
        "Click a node to "
        + ("move the centre there." if circle else "put it inside, or take it out.")
    )
    return options


MODES: dict[str, Mode] = {
    "Chosen links": _chosen_links,
    "Best links": _best_links,
    "Cordon": _cordon,
    "First-best": _first_best,
    "Typed tolls": _typed,
}


def _value_of_time(network: Network) -> float | None:
    """None where the network's own holds."""
    units, value = network.units, show_money("value_of_time").value_of_time
    is_own = units.per_hour and units.money and network.toll_weight
    return None if is_own and value == own_value_of_time(network) else value


def money_options(network: Network, options: Options) -> Options:
    """The value of time, the cap and the coin. An empty box leaves its option out."""
    found: Options = {}
    if "tolls" not in options:
        found["by_time"] = _by_time(network) or None
    found["value_of_time"] = _value_of_time(network)
    if "tolls" not in options:
        number = {**_OPTIONAL, "step": 0.1}
        found["max_toll"] = setting(st.number_input, "Highest toll", "max_toll", None, **number)
        found["coin"] = (
            setting(st.number_input, "Round to a coin of", "coin", None, **number) or None
        )
    return {name: value for name, value in found.items() if value is not None}


def _to_pay(network: Network, costs: Costs) -> float | None:
    """The revenue that pays for the scenario, if the planner asks for that."""
    if not (sum(costs.capital) or costs.running_cost):
        return None
    if not setting(st.toggle, "Enough to pay for this scenario", "toll_pays", False):
        return None
    now, demand = money(), network.demand
    yearly, periods = costs.a_year(now.discount, now.years), now.periods_a_year
    if len(network.times):  # where their days differ, the mean by trips is an estimate
        periods = float(np.average(network.times.days[demand.time_of_day], weights=demand.volume))
    least = math.ceil(100 * yearly / periods) / 100
    st.caption(
        literal(
            f"Its costs come to {words.money(yearly)} {words.money_unit(network)} a year, or "
            f"{words.money(least)} {words.money_a_period(network)}."
        )
    )
    return least


def with_aims(network: Network, options: Options) -> Options:
    """The options with what the tolls must raise, and what they cost to run."""
    if "first_best" in options:
        return options
    project, found = workspace().project, dict(options)
    unit = literal(network.units.money or "money") + (words.a_period(network) or " a period")
    if "tolls" not in options and (
        least := _to_pay(network, project.scenario(project.active).costs)
    ):
        found["min_revenue"] = least
    meaning = "For once through the modelled traffic, like the revenue in the result. Not a year."
    number = {**_OPTIONAL, "format": "%.2f", "step": 100.0, "help": meaning}
    with st.expander("Revenue and running cost"):
        if "tolls" not in options and "min_revenue" not in found:
            aims = {"options": OBJECTIVES, "format_func": "Most {}".format}
            if setting(st.radio, "Aim", "toll_aim", "welfare", **aims) == "revenue":
                found["objective"] = "revenue"
            elif least := setting(
                st.number_input, f"Raise at least ({unit})", "min_revenue", None, **number
            ):
                found["min_revenue"] = least
        label = f"Running cost of a toll point ({unit})"
        if cost := setting(st.number_input, label, "point_cost", None, **number):
            found["point_cost"] = cost
            label = "Any number of toll points"
            if "count" in options and setting(st.toggle, label, "toll_any_count", False):
                found["count"] = len(options.get("links", ())) or int(may_toll(network).sum())
    return found


def with_link_caps(network: Network, options: Options) -> Network:
    """The network with the caps that the planner has typed for single links."""
    if "links" not in options:
        return network
    chosen, caps = network.links.positions(options["links"]), network.links.max_toll.copy()
    if not setting(st.toggle, "A cap for each link", "toll_capped", False):
        return network
    caps[chosen] = list(edit_link_values("toll_caps", network, chosen, "max_toll", caps).values())
    return network.with_links(max_toll=caps)


def method_options(network: Network, options: Options) -> Options:
    found: Options = {}
    if "tolls" not in options and "first_best" not in options:
        ids, caps = options.get("links"), link_caps(network, options.get("max_toll"))
        links = np.flatnonzero(may_toll(network)) if ids is None else network.links.positions(ids)
        single = "links" in options or "count" in options or not len(links)
        scheme = Scheme.of_links(links, caps) if single else Scheme.of_groups([links], caps)
        welfare, least = "objective" not in options, options.get("min_revenue", 0.0)
        question = Question(network, scheme, caps, welfare=welfare, min_revenue=least)
        if "count" in options:
            found["rule"] = method_setting("toll_rule", RULES, question, "Rule for the links")
        found["method"] = method_setting("toll_method", METHODS, question)
        found["compare"] = setting(
            st.toggle, "Compare with the other methods", "toll_compare", False
        )
        meaning = "Go on searching after the gains have stopped, up to the time limit."
        found["thorough"] = setting(
            st.toggle, "Search longer", "toll_thorough", False, help=meaning
        )
    found["time_limit"] = time_limit_setting("toll_time_limit", 20.0)
    return {name: value for name, value in found.items() if value not in ("auto", False)}
