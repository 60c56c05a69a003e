"""The Capacity page's inputs. Each function returns options for `design_capacity`."""

from typing import Any

import numpy as np
import streamlit as st

from netdesign.capacity import pricing
from netdesign.capacity.problem import Problem, make_problem
from netdesign.capacity.registry import methods_for
from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.widgets.bench import Bench, Canvas
from netdesign.dashboard.widgets.money import (
    CAPACITY_VALUE,
    Money,
    money,
    money_caption,
    money_panel,
    own_value_of_time,
)
from netdesign.dashboard.widgets.picker import Choice, pick_links
from netdesign.dashboard.widgets.settings import method_setting, setting, time_limit_setting
from netdesign.dashboard.widgets.tableview import edit_link_values
from netdesign.dashboard.widgets.text import literal
from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError, Network
from netdesign.model.arrays import Bools, Ints
from netdesign.model.money import annuity
from netdesign.studies.selection import top_links
from netdesign.views import words
from netdesign.views.maps.flows import round_edge

Options = dict[str, Any]

QUESTIONS = AT_A_PRICE, BUDGET, FROM_SCRATCH = (
    "Widen at a price",
    "Spend a budget",
    "Build from scratch",
)
_OWN, _BY_LANE_KM, _FLAT = "As in the files", "By lane-km", "One for all links"
_SETTINGS = {_OWN: "capacity", _BY_LANE_KM: "lane_km", _FLAT: "unit_cost"}  # begin their names
_RULES = ("links", "unit_cost", "lane_km_price", "lane_capacity", "max_increase")
_NUMBER = {"min_value": 0.0, "format": "%.12g"}
_POSITIVE = {"min_value": 1e-6, "format": "%g"}


def _widenable(network: Network) -> Bools:
    links = network.links
    return ~(links.closed | links.potential | links.constant)


def _own(network: Network) -> Bools:
    return _widenable(network) & ~np.isnan(network.links.unit_cost)


def traffic_today(bench: Bench) -> Equilibrium | None:
    """The equilibrium, or None if there is none. The page waits for it, since defaults need it."""
    if not (bench.traffic or ((job := bench.space.jobs.get("equilibrium")) and job.done.is_set())):
        bench.show(bench.traffic_map())
        st.stop()
    return bench.traffic


def candidates(bench: Bench, question: str) -> Ints:
    """The picker, which starts on the priced links, or else on the most loaded ones."""
    network = bench.space.network
    allowed = _widenable(network)
    if question == FROM_SCRATCH:
        hint = "Every link may be built. Existing capacities and limits are ignored."
        bench.inputs = Canvas(bench.traffic_map(), hint=hint)
        return np.flatnonzero(allowed & (network.links.twin_of < 0))
    usual: Ints = np.flatnonzero(_own(network))
    if not len(usual) and bench.traffic:
        usual = top_links(bench.traffic, 10, allowed=allowed)
    choice = Choice("capacity_links", network, list(network.links.ids[usual]), allowed)
    return pick_links(bench, choice, "candidate", by_street=True)


def _value_of_time(network: Network, now: Money) -> float:
    space, value = workspace(), now.value_of_time or own_value_of_time(network)
    if (own := space.get(CAPACITY_VALUE, 0.0) or value) != value:
        st.caption(f"This page still has its own value of time, {words.money(own)}.")
        st.button("Use the project's", on_click=space.set, args=(CAPACITY_VALUE, None))
    return float(own)


def _money_options(network: Network, question: str, way: str) -> Options:
    """What makes money and time comparable. Classes bring their own values of time."""
    name, has_classes = _SETTINGS[way], len(network.classes)
    explanation = "If this is off, prices are in units of total travel time."
    if not has_classes and not setting(
        st.toggle, "Prices are in money", f"{name}_in_money", way == _BY_LANE_KM, help=explanation
    ):
        return {}
    with money_panel():
        st.caption("These values apply only to the prices on this page.")
        options = _paid_options(network, question, way)
    money_caption("value_of_time", *(n for n in ("periods_a_year", "discount") if n in options))
    if has_classes:
        return options
    return options | {"value_of_time": _value_of_time(network, money())}


def _paid_options(network: Network, question: str, way: str) -> Options:
    """Whether prices are capital, for a year, or for some repeats of the modelled traffic."""
    repeats = "days" if len(network.times) else "periods"
    bases = {
        "capital": "Capital cost, paid once",
        "year": "Cost per year",
        "periods": f"Cost for a number of {repeats}",
    }
    usual = "capital"
    if way == _OWN:
        usual = "periods" if workspace().get("capacity_periods", None) else "year"
    choices = {"options": bases, "format_func": bases.get}
    basis = setting(st.selectbox, "Type of price", f"{_SETTINGS[way]}_basis", usual, **choices)
    now, options = money(), dict[str, Any]()
    if basis == "capital":
        limits = {"min_value": 1.0, "step": 5.0, "format": "%g"}
        life = setting(st.number_input, "Service life (years)", "capacity_life", 40.0, **limits)
        options = {"life": life, "discount": now.discount}
    if basis != "periods":
        options["periods_a_year"] = now.periods_a_year
    elif question != BUDGET:
        label = f"Number of modelled {repeats}"
        options["periods"] = setting(
            st.number_input, label, "capacity_periods", now.periods_a_year, step=100.0, **_POSITIVE
        )
    return options


def _price_unit(network: Network, options: Options) -> str:
    """What follows the label of a price or a budget."""
    if "value_of_time" not in options and not len(network.classes):
        return ""
    span = ", once" if "life" in options else " per year" * ("periods_a_year" in options)
    if "periods" in options:
        span = (
            f" per {words.number(options['periods'])} {'days' if len(network.times) else 'periods'}"
        )
    return f" ({literal(network.units.money or 'money')}{span})"


def _fair_price(state: Equilibrium | None, options: Options) -> float:
    """A price at which the most loaded links are worth some widening."""
    if state is None:
        return 1.0
    network, top = state.network, top_links(state, 10)
    hours = network.times.weight * (network.times.hours if len(network.times) else 1.0)
    by_time = [part.external_cost * part.ratio for part in state.by_time]
    worth = float(np.median((hours @ np.array(by_time))[top]))
    periods = options.get("periods") or options.get("periods_a_year", 1.0)
    periods *= annuity(options["discount"], options["life"]) if "life" in options else 1.0
    weight = pricing.money_weight(network, options.get("value_of_time"), periods)
    return round_edge(0.25 * worth / weight) if worth > 0 else 1.0


def price_options(
    network: Network, question: str, chosen: Ints, state: Equilibrium | None
) -> Options:
    """The candidates, with the rules for their prices and limits."""
    links, own = network.links, _own(network)
    ways = (
        [_OWN] * bool(own.any()) + [_FLAT] + [_BY_LANE_KM] * bool(np.isfinite(links.length).any())
    )
    with (row := st.container(horizontal=True, gap="xsmall")):
        way = setting(st.selectbox, "Prices", "capacity_pricing", ways[0], options=ways)
    amount = st.container()
    options = _money_options(network, question, way)
    unit = _price_unit(network, options)
    with amount:
        if way == _FLAT:
            label, usual = f"Price per unit of capacity{unit}", _fair_price(state, options)
            options["unit_cost"] = setting(st.number_input, label, "unit_cost", usual, **_NUMBER)
        elif way == _BY_LANE_KM:
            label = f"Price per lane-{'km' if network.units.per_km else 'length unit'}{unit}"
            usual = 3e6 if "life" in options else 50_000.0
            options["lane_km_price"] = setting(
                st.number_input, label, "lane_km_price", usual, step=usual / 10, **_NUMBER
            )
    if question == FROM_SCRATCH:
        return options
    if not np.array_equal(chosen, np.flatnonzero(own)) or not len(chosen):
        options["links"] = list(links.ids[chosen])
    with row:
        increase = setting(
            st.number_input,
            "Maximum increase (%)",
            "capacity_increase",
            None,
            step=10.0,
            placeholder="as in the files"
            if np.isfinite(links.max_added_capacity).any()
            else "none",
            **_NUMBER,
        )
    return options if increase is None else options | {"max_increase": increase / 100}


def lane_options(network: Network, chosen: Ints, options: Options) -> Options:
    found, meaning = Options(), "Added capacity is rounded to whole lanes, and evaluated again."
    if setting(st.toggle, "Whole lanes", "whole_lanes", False, help=meaning):
        found["whole_lanes"] = True
    unknown = np.isnan(pricing.lane_capacities(network)[chosen]).any()
    if unknown and (found or "lane_km_price" in options):
        capacity = network.links.capacity[chosen]
        usual = (
            round_edge(float(np.median(capacity[capacity > 0])) / 3) if capacity.any() else 1800.0
        )
        label = f"Capacity per lane ({words.capacity_unit(network)})"
        found["lane_capacity"] = setting(
            st.number_input, label, "lane_capacity", usual, **_POSITIVE
        )
    return found


def _ruled(network: Network, chosen: Ints, options: Options) -> Network:
    """The network under the rules alone, which may leave links without a price."""
    rules = {name: options[name] for name in _RULES[1:] if name in options}
    marked = network.with_links(
        unit_cost=np.where(np.isin(np.arange(len(network.links)), chosen), 0.0, np.nan)
    )
    ruled = pricing.priced(marked, **rules)
    by_rule = "unit_cost" in rules or "lane_km_price" in rules
    return ruled if by_rule else ruled.with_links(unit_cost=network.links.unit_cost)


def link_options(network: Network, chosen: Ints, options: Options) -> Options:
    """Tables in which single links depart from the rules."""
    columns = {"link_prices": "unit_cost", "link_limits": "max_added_capacity"}
    if options.get("from_scratch"):
        del columns["link_limits"]
    panel = st.expander("Prices and limits by link", key="capacity table", on_change="rerun")
    if panel.open:
        with panel:
            st.caption("Type over a value to change it. Clear it to go back to the rule.")
            try:
                links = _ruled(network, chosen, options).links
            except InputError:  # the same error is shown beside Run
                links = network.links
            for place, (name, column) in zip(st.columns(2), columns.items(), strict=False):
                with place:
                    edit_link_values(name, network, chosen, column, getattr(links, column))
    ids, space = set(network.links.ids[chosen]), workspace()
    typed = {name: {k: v for k, v in space.get(name, {}).items() if k in ids} for name in columns}
    return {name: values for name, values in typed.items() if values}


def problem_of(network: Network, options: Options) -> Problem:
    """The question as the methods see it. Raises InputError if it is not a sound one."""
    rules = {
        name: options[name] for name in (*_RULES, "link_prices", "link_limits") if name in options
    }
    from_scratch = options.get("from_scratch", False)
    network = pricing.priced(network, everywhere=from_scratch, **rules)
    return make_problem(network, budget=options.get("budget"), from_scratch=from_scratch)


def budget_option(network: Network, options: Options) -> Options:
    """The budget, which starts at what a tenth more on every candidate would cost."""
    try:
        problem = problem_of(network, options)
        tenth = float(problem.spending(np.minimum(0.1 * problem.base, problem.limit)).sum())
    except InputError:
        tenth = 0.0
    usual = round_edge(tenth) if tenth > 0 else 1.0
    unit = _price_unit(network, options)
    number = {"step": usual / 10, "min_value": 0.0, "format": "%.12g"}
    return {"budget": setting(st.number_input, f"Budget{unit}", "capacity_budget", usual, **number)}


def method_options(bench: Bench, question: str, options: Options) -> Options | None:
    """The Advanced panel. None if the question is not a sound one, and under Run the reason."""
    network, found = bench.space.network, Options()
    with st.expander("Advanced"):
        try:
            problem, fault = problem_of(network, options), None
        except InputError as error:
            fault = error
        else:
            found["method"] = method_setting("capacity_method", methods_for(problem), problem)
        if question == AT_A_PRICE:
            label = "Quadratic investment cost"
            found["quadratic"] = setting(st.toggle, label, "capacity_quadratic", False)
        if question != FROM_SCRATCH:
            explanation = "The search ends when no plan can lower the total cost by more than this."
            if not network.concave:
                explanation = "The classes' values of time differ, so no bound can be proved."
            limits = {"min_value": 0.01, "max_value": 50.0, "step": 0.5, "format": "%g"}
            percent = setting(
                st.number_input,
                "Optimality gap (%)",
                "capacity_tolerance",
                1.0,
                help=explanation,
                disabled=not network.concave,
                **limits,
            )
            found["tolerance"] = percent / 100
        found["time_limit"] = time_limit_setting("capacity_time_limit", 20.0)
    if fault:
        none = options.get("links") == []
        bench.summary.warning("Choose at least one candidate link." if none else literal(fault))
        return None
    return {name: value for name, value in found.items() if value not in ("auto", False, 0.01)}
