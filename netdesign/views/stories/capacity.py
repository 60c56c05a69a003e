"""The story of a capacity design."""

from collections.abc import Callable
from functools import partial

import numpy as np

from netdesign.capacity import CapacityResult
from netdesign.capacity.registry import BY_NAME
from netdesign.model.arrays import Floats, Ints
from netdesign.views import words
from netdesign.views.charts.capacity import (
    flows_chart,
    gain_limit,
    money_unit,
    objective_name,
    progress_chart,
    spending_chart,
    spending_unit,
)
from netdesign.views.gain_limit import NO_BOUND, OPTIMAL, PROVED
from netdesign.views.maps.flows import difference_map, flow_map, round_edge
from netdesign.views.maps.linkmap import MOST_LABELS, Classes, Halo, LinkMap
from netdesign.views.palette import BLUE, FAINT, GREY, PURPLE, TEAL, YELLOW
from netdesign.views.stories.gains import Gains, with_gains
from netdesign.views.story import AFTER, BEFORE, CHANGE, Figure, Story, sum_figure, time_figure
from netdesign.views.tables import link_table


def _widened(result: CapacityResult) -> Ints:
    """The links that gain capacity, the most expensive first."""
    order = np.argsort(-result.spending, kind="stable")
    return order[result.added_capacity[order] > 0]


def _details(result: CapacityResult) -> dict[str, Floats]:
    unit = words.capacity_unit(result.equilibrium.network)
    return {
        f"Added capacity ({unit})": result.added_capacity,
        f"Spending ({spending_unit(result)})": result.spending,
    }


def _marked(picture: LinkMap, result: CapacityResult) -> LinkMap:
    halos = [] if result.from_scratch else [Halo("widened link", PURPLE, _widened(result))]
    return picture.replace(halos=halos, details={**_details(result), **picture.details})


def capacity_map(result: CapacityResult) -> LinkMap:
    """Width by added capacity, and colour by how much that is for the link."""
    state, added = result.equilibrium, result.added_capacity
    network, unit = state.network, words.capacity_unit(state.network)
    before = network.links.capacity - added
    is_new = (added > 0) & (before <= 1e-9 * added)
    if result.from_scratch:
        of_link = np.where(is_new, 1, 2 * network.links.open)
        names = ["not built", "built", "open at no cost"][: max(2, of_link.max() + 1)]
        classes = Classes("", names, [GREY, PURPLE, TEAL][: len(names)], of_link)
    else:
        share = np.divide(
            100 * added, before, out=np.zeros(len(added)), where=~is_new & (added > 0)
        )
        edge = round_edge(share.max() / 2) if share.any() else 25.0
        amount = f"{words.number(edge)} %"
        names = ["none", f"under {amount}", f"{amount} or more", "new link"][: 3 + is_new.any()]
        of_link = np.where(is_new, 3, (added > 0).astype(int) + (share >= edge))
        classes = Classes(
            "Added capacity", names, [FAINT, BLUE, PURPLE, TEAL][: len(names)], of_link
        )
    amounts, widened = added if result.added_lanes is None else result.added_lanes, _widened(result)
    labels = {int(link): f"+{words.number(amounts[link])}" for link in widened}
    return LinkMap(
        network,
        classes,
        added,
        f"added capacity ({unit})",
        details={**_details(result), f"Flow ({words.flow_unit(network)})": state.flow},
        visible=~network.links.potential & ~_merged(result),
        halos=[] if result.from_scratch else [Halo("widened link", YELLOW, widened)],
        labels=labels if len(labels) <= MOST_LABELS else {},
    )


def _merged(result: CapacityResult) -> np.ndarray:
    """The reverse halves of roads whose forward half carries both directions."""
    links = result.equilibrium.network.links
    return (links.twin_of >= 0) & links.shared[links.twin_of]


def _money(result: CapacityResult) -> str:
    return words.total(float(result.spending.sum()), spending_unit(result))


def _proof(result: CapacityResult) -> str:
    if limit := gain_limit(result):
        return limit.proof
    if (gap := result.optimality_gap) is None:
        return NO_BOUND
    if gap < PROVED:
        return OPTIMAL
    return (
        "No plan can reduce the total cost, including travel, by more than "
        f"{words.percent_limit(gap)}."
    )


def _headline(result: CapacityResult) -> str:
    network, links = result.equilibrium.network, words.count(len(_widened(result)), "link")
    cost = words.cost_name(network)
    if result.baseline is None or (limit := gain_limit(result)) is None:
        verb = "Building" if result.from_scratch else "Adding capacity to"
        return f"{verb} {links} for {_money(result)} serves all trips. {_proof(result)}"
    if not result.added_capacity.any():
        reason = "No widening was found that " + (
            "is worth its cost" if result.budget is None else "gives a gain within the budget"
        )
        return f"{reason}." + f" {limit.proof}" * (limit.most is not None)
    before = result.baseline.social_cost
    saving = words.share(before - result.equilibrium.social_cost, before)
    effect = f"{'reduces' if saving >= 0 else 'increases'} {cost} by {words.percent(abs(saving))}"
    if words.in_welfare(network):
        effect = Gains(result.equilibrium, result.baseline).clause()
    ending = limit.proof if f"{limit.gain} {limit.unit}" in effect else limit.sentence
    return f"Widening {links} for {_money(result)} {effect}. {ending}"


def _figures(result: CapacityResult) -> list[Figure]:
    state, network, limit = result.equilibrium, result.equilibrium.network, gain_limit(result)
    unit, name = spending_unit(result), "Capital cost" if result.life else "Spending"
    budget = "" if result.budget is None else f"The budget is {words.total(result.budget, unit)}."
    figures = [
        *(limit.figures() if limit else []),
        sum_figure(name, float(result.spending.sum()), unit, budget),
    ]
    if not words.in_welfare(network):
        before = result.baseline.social_cost if result.baseline else None
        change = words.percent(state.social_cost / before - 1, signed=True) if before else ""
        today = f" Do-nothing: {words.total_time(before, network)}." if before else ""
        name = f"Total {words.cost_name(network)}"
        figures.append(
            time_figure(name, state.social_cost, network, f"The sum over all trips.{today}", change)
        )
    if not limit and result.budget is None:
        explanation = (
            "Travel plus investment, with money converted to time. The design minimises this."
        )
        figures.append(time_figure("Total cost", result.objective, network, explanation))
    if result.added_lanes is not None and result.unrounded_objective:
        loss = words.percent(max(0.0, result.objective / result.unrounded_objective - 1))
        explanation = f"Rounding to whole lanes raised the objective by {loss}."
        if limit:
            gain = words.amount(limit.of(result.unrounded_objective), limit.unit)
            explanation = f"Before rounding, the {limit.name.lower()} was {gain} {limit.unit}."
        figures.append(Figure("Lanes added", f"{result.added_lanes.sum():,.0f}", explanation))
    if not limit and (gap := result.optimality_gap) is not None:
        explanation = "No plan with these candidates and limits can be better by more than this."
        shown = words.percent_limit(gap if gap >= PROVED else 0.0)
        figures.append(Figure("Optimality gap", shown, explanation))
    if result.estimate is not None:
        explanation = (
            "The linear program's value. It is not a lower bound: the best plan can cost less."
        )
        figures.append(time_figure("Estimate", result.estimate, network, explanation))
    return figures


def _guarantee(result: CapacityResult) -> str:
    if result.estimate is not None:
        return BY_NAME[result.method].guarantee
    if result.guarantee is None or result.guarantee == 1:
        return _proof(result)
    factor = np.ceil(1000 * result.guarantee - 1e-3) / 1000
    return (
        f"With these delay functions the cost is at most {factor:g} times the optimum. "
        + _proof(result)
    )


def _assumptions(result: CapacityResult) -> dict[str, str]:
    network = result.equilibrium.network
    found = {
        "Objective": f"minimise {objective_name(result).lower()}",
        "Demand": "elastic: more capacity induces more trips"
        if len(network.responsive)
        else "fixed: capacity changes routes, but not the number or timing of trips",
        "Construction cost": (
            f"proportional to {'the square of ' if result.quadratic else ''}added capacity"
        ),
    }
    if result.budget is not None and not result.periods_a_year:
        return found
    found["Value of time"] = "not needed: costs are in units of time"
    if len(network.classes):
        found["Value of time"] = "that of each class"
    elif result.value_of_time is not None:
        value, span = words.money(result.value_of_time), network.units.valued_time[1]
        found["Value of time"] = f"{value} {money_unit(result)} {span}"
    if result.periods_a_year is None:
        return found | {
            "Periods covered": (
                f"the cost is compared with {words.number(result.periods)} × the modelled period"
            )
        }
    found["Annualisation factor"] = (
        f"{words.number(result.periods_a_year)} modelled periods per year, with no growth"
    )
    if result.life:
        found["Service life"] = f"{words.number(result.life)} years; the capital cost is paid once"
        found["Discount rate"] = f"{words.percent(result.discount or 0.0)} per year"
    return found


def capacity_story(result: CapacityResult) -> Story:
    state, before, widened = result.equilibrium, result.baseline, _widened(result)
    more = {"added_capacity": result.added_capacity}
    if result.added_lanes is not None:
        more["added_lanes"] = result.added_lanes
    links = link_table(state, before, **more, spending=result.spending)
    maps: dict[str, Callable[[], LinkMap]] = {
        "Added capacity": partial(capacity_map, result),
        AFTER: lambda: _marked(flow_map(state), result),
    }
    charts, tables = {}, {}
    if len(widened):
        charts["Spending by link"] = partial(spending_chart, result, widened)
        chosen = links.iloc[widened].loc[:, : "flow_change" if before else "flow"]
        spent = f"Spending ({spending_unit(result)})"
        tables["Investments"] = chosen.rename(columns={"spending": spent})
    if before:
        maps[BEFORE] = partial(flow_map, before)
        change = partial(difference_map, state, before, ("after", "before"))
        maps[CHANGE] = lambda: _marked(change(), result)
    if before and len(widened):
        charts["Link flows"] = partial(flows_chart, result, before, widened)
    charts["Bounds"] = partial(progress_chart, result)
    question = "Which roads are worth widening?"
    if result.from_scratch or result.budget is not None:
        question = (
            "What should be built?" if result.from_scratch else "How should the budget be spent?"
        )
    story = Story(
        result=result,
        question=question,
        headline=_headline(result),
        figures=_figures(result),
        maps=maps,
        charts=charts,
        tables=tables,
        links=links,
        method=BY_NAME[result.method].title,
        guarantee=_guarantee(result),
        assumptions=_assumptions(result),
    )
    return with_gains(story, figures=False)
