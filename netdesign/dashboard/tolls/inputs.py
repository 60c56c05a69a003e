"""The Tolls page's limits, aims and method. Each function gives options for `design_tolls`."""

import math

import numpy as np
import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.tolls.places import Options, by_time
from netdesign.dashboard.widgets.money import money, own_value_of_time, show_money
from netdesign.dashboard.widgets.settings import method_setting, setting, time_limit_setting
from netdesign.dashboard.widgets.tableview import edit_link_values
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.studies.costs import Costs
from netdesign.tolls.problem import Question
from netdesign.tolls.registry import METHODS, RULES
from netdesign.tolls.request import OBJECTIVES, link_caps, may_toll
from netdesign.tolls.scheme import Scheme
from netdesign.views import words

_OPTIONAL: Options = {"min_value": 0.0, "format": "%g", "placeholder": "none"}


def is_search(options: Options) -> bool:
    return "tolls" not in options and "first_best" not in options


def _value_of_time(network: Network) -> float | None:
    """None where the network's own holds."""
    units, value = network.units, show_money("value_of_time").value_of_time
    is_own = units.per_hour and units.money and network.toll_weight
    return None if is_own and value == own_value_of_time(network) else value


def money_options(network: Network, options: Options) -> Options:
    """The limits on tolls, and the value of time. An empty box leaves its option out."""
    found: Options = {}
    if "tolls" not in options:
        found["by_time"] = by_time(network) or None
        number = {**_OPTIONAL, "step": 0.1}
        meaning = "Every toll is a multiple of this, such as 0.10."
        with st.container(horizontal=True, gap="xsmall"):
            found["max_toll"] = setting(st.number_input, "Maximum toll", "max_toll", None, **number)
            step = setting(st.number_input, "Rounding step", "coin", None, help=meaning, **number)
        found["coin"] = step or None
    found["value_of_time"] = _value_of_time(network)
    return {name: value for name, value in found.items() if value is not None}


def _to_pay(network: Network, costs: Costs) -> float | None:
    """The revenue that pays for the scenario, if the planner asks for that."""
    if not (sum(costs.capital) or costs.running_cost):
        return None
    if not setting(st.toggle, "Revenue must pay for this scenario", "toll_pays", False):
        return None
    now, demand = money(), network.demand
    yearly, periods = costs.a_year(now.discount, now.years), now.periods_a_year
    if len(network.times):  # where their days differ, the mean by trips is an estimate
        periods = float(np.average(network.times.days[demand.time_of_day], weights=demand.volume))
    least = math.ceil(100 * yearly / periods) / 100
    st.caption(
        literal(
            f"It costs {words.money(yearly)} {words.money_unit(network)} per year, or "
            f"{words.money(least)} {words.money_a_period(network)}."
        )
    )
    return least


def with_aims(network: Network, options: Options) -> Options:
    """The options with what the tolls must raise, and what they cost to run."""
    if "first_best" in options:
        return options
    project, found = workspace().project, dict(options)
    unit = literal(network.units.money or "money") + (words.a_period(network) or " per period")
    if "tolls" not in options and (
        least := _to_pay(network, project.scenario(project.active).costs)
    ):
        found["min_revenue"] = least
    meaning = "For the modelled period, like the revenue in the result. It is not per year."
    number = {**_OPTIONAL, "format": "%.2f", "step": 100.0, "help": meaning}
    with st.expander("Revenue and operating cost"):
        if "tolls" not in options and "min_revenue" not in found:
            aims = {"options": OBJECTIVES, "format_func": "Maximum {}".format}
            if setting(st.radio, "Objective", "toll_aim", "welfare", **aims) == "revenue":
                found["objective"] = "revenue"
            elif least := setting(
                st.number_input, f"Minimum revenue ({unit})", "min_revenue", None, **number
            ):
                found["min_revenue"] = least
        label = f"Operating cost per toll point ({unit})"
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
    if not setting(st.toggle, "A maximum toll for each link", "toll_capped", False):
        return network
    caps[chosen] = list(edit_link_values("toll_caps", network, chosen, "max_toll", caps).values())
    return network.with_links(max_toll=caps)


def method_options(network: Network, options: Options) -> Options:
    found: Options = {}
    if is_search(options):
        ids, caps = options.get("links"), link_caps(network, options.get("max_toll"))
        links = np.flatnonzero(may_toll(network)) if ids is None else network.links.positions(ids)
        single = "links" in options or "count" in options or not len(links)
        scheme = Scheme.of_links(links, caps) if single else Scheme.of_groups([links], caps)
        welfare, least = "objective" not in options, options.get("min_revenue", 0.0)
        question = Question(network, scheme, caps, welfare=welfare, min_revenue=least)
        if "count" in options:
            found["rule"] = method_setting(
                "toll_rule", RULES, question, "Method for choosing links"
            )
        found["method"] = method_setting("toll_method", METHODS, question)
        found["compare"] = setting(
            st.toggle, "Compare with the other methods", "toll_compare", False
        )
    found["time_limit"] = time_limit_setting("toll_time_limit", 20.0)
    return {name: value for name, value in found.items() if value not in ("auto", False)}
