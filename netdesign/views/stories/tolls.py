"""The story of a toll design."""

from functools import partial

import numpy as np
import pandas as pd

from netdesign.model import Network
from netdesign.model.arrays import Bools, Ints
from netdesign.search.objective import least_cost
from netdesign.tolls import TollResult
from netdesign.tolls.first_best.kinds import KINDS
from netdesign.tolls.registry import METHODS, RULES
from netdesign.views import words
from netdesign.views.charts import tolls as toll_charts
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.maps.linkmap import Classes, Dots, Halo, LinkMap
from netdesign.views.palette import BLUE, GREY, ORANGE, PURPLE, TEAL
from netdesign.views.story import Figure, Story
from netdesign.views.tables import link_table


def _tolled(result: TollResult) -> Ints:
    """The links that charge, the dearest first."""
    return np.argsort(-result.tolls, kind="stable")[: np.count_nonzero(result.tolls)]


def _with_tolls(picture: LinkMap, result: TollResult, *, labelled: bool = True) -> LinkMap:
    tolled, unit = _tolled(result), words.money_unit(picture.network)
    labels = {int(link): words.price(result.tolls[link]) for link in tolled if labelled}
    return picture.replace(
        halos=[Halo(f"tolled link ({unit})" if labelled else "tolled link", PURPLE, tolled)],
        labels=labels if len(labels) <= 30 else {},
        details={f"Toll ({unit})": result.tolls, **picture.details},
    )


def with_cordon(picture: LinkMap, inside: Bools, entries: Ints) -> LinkMap:
    """A map with a cordon's nodes and the links that enter it."""
    return picture.replace(
        halos=[Halo("charged entry", PURPLE, entries)],
        dots=[Dots("inside the cordon", TEAL, np.flatnonzero(inside), 0.04)],
    )


def origin_table(result: TollResult) -> pd.DataFrame:
    """How the cost of a trip from each origin changes, tolls included; the worst off first."""
    network = result.equilibrium.network
    demand, size, unit = network.demand, len(network.zones), network.units.time_label
    volume = demand.volume * demand.routed
    change = result.equilibrium.pair_cost - result.baseline.pair_cost
    trips = np.bincount(demand.origin, volume, size)
    zones = np.flatnonzero(trips)
    mean = np.bincount(demand.origin, volume * change, size)[zones] / trips[zones]
    refund = words.share(
        network.toll_weight * (result.revenue - result.baseline.revenue), trips.sum()
    )
    table = pd.DataFrame(
        {
            "Origin": network.zones.ids[zones],
            "Trips": trips[zones],
            f"Change in cost a trip ({unit})": mean,
            f"With revenue shared equally ({unit})": mean - refund,
        },
        index=zones,
    )
    return table.iloc[np.argsort(-mean, kind="stable")]


def _origin_map(result: TollResult) -> LinkMap:
    network, table = result.equilibrium.network, origin_table(result)
    change, unit = table.iloc[:, 2].to_numpy(), network.units.time_label
    nodes = network.zones.nodes[network.zones.start[table.index]]
    largest = float(np.abs(change).max(initial=0.0)) or 1.0
    tips = np.array(
        [
            f"From {zone}: {value:+.3g} {unit} a trip"
            for zone, value in zip(table["Origin"], change, strict=True)
        ]
    )
    dots = [
        Dots(label, colour, nodes[side], np.abs(change[side]) / largest, tips[side].tolist())
        for label, colour, side in (
            ("origin whose trips cost less", BLUE, change < 0),
            (
                f"origin whose trips cost more (area: up to {words.number(largest, 2)} {unit})",
                ORANGE,
                change >= 0,
            ),
        )
    ]
    plain = Classes("", ["link"], [GREY], np.zeros(len(network.links), dtype=int))
    return _with_tolls(LinkMap(network, plain, dots=dots), result, labelled=False)


def _headline(result: TollResult) -> str:
    before, network = result.baseline.social_cost, result.equilibrium.network
    saving, cost = words.share(before - result.objective, before), words.cost_name(network)
    possible = words.share(before - least_cost(result.optimum), before)
    tolls = result.tolls[_tolled(result)]
    if not len(tolls) and saving < 1e-9:
        if possible < 1e-7:
            return "Drivers already choose the best routes for all, so no toll can help."
        return (
            f"No toll here was found to cut {cost}. Other tolls could save up to "
            f"{words.percent(possible)}."
        )
    subject = f"Tolls on {words.count(len(tolls), 'link')}"
    if len(tolls) and np.ptp(tolls) == 0:
        subject = (
            f"A toll of {words.price(tolls[0])} {words.money_unit(network)} on "
            f"{words.count(len(tolls), 'link')}"
        )
    ending = "s" if subject.startswith("A ") else ""
    if abs(saving) < 1e-7:
        return f"{subject} leave{ending} {cost} as it is."
    if saving < 0:
        return f"{subject} raise{ending} {cost} by {words.percent(-saving)}."
    won = words.percent(result.share_of_possible_saving)
    return (
        f"{subject} cut{ending} {cost} by {words.percent(saving)}, {won} of what any tolling "
        "could save."
    )


def _figures(result: TollResult) -> list[Figure]:
    network, before = result.equilibrium.network, result.baseline.social_cost
    cost, change = words.cost_name(network), words.share(result.objective - before, before)
    figures = [
        Figure(
            f"Total {cost}",
            words.total_time(result.objective, network),
            f"Before these tolls: {words.total_time(before, network)}. Tolls are not counted.",
            words.percent(change, signed=True),
        ),
        Figure(
            "Share of the possible saving",
            words.percent(max(0.0, result.share_of_possible_saving)),
            "The most that tolls can save is what the system optimum saves.",
        ),
        Figure(
            f"Revenue ({words.money_unit(network)})",
            words.number(result.revenue),
            "Tolls paid in the period that the trips cover.",
        ),
        Figure("Toll points", f"{len(_tolled(result)):,}"),
    ]
    if result.least_booths is not None:
        figures.append(Figure("Fewest possible", f"at least {result.least_booths}", "Proved."))
    return figures


def _method(result: TollResult) -> tuple[str, str]:
    """The method's title and what is known about this answer."""
    room = (
        "No tolls allowed here could save more than a further "
        f"{words.percent(result.optimality_gap or 0)}."
    )
    if result.method == "evaluate":
        return "Tolls as typed", room.replace("allowed here", "at all")
    if result.method in KINDS:
        if result.least_revenue is not None:
            room += f" No first-best tolls raise less than {words.number(result.least_revenue, 5)}."
        if result.least_booths is not None:
            room += (
                f" No first-best tolls need fewer than {words.count(result.least_booths, 'booth')}."
            )
        return KINDS[result.method], room
    method = next(method for method in METHODS if method.name == result.method)
    rule = next((rule for rule in RULES if rule.name == result.rule), None)
    if rule is None:
        return method.title, f"{method.guarantee} {room}"
    return rule.title + (
        f", with {method.title}" if method is not METHODS[0] else ""
    ), f"{rule.guarantee} {room}"


def _assumptions(network: Network) -> dict[str, str]:
    units, weight = network.units, network.toll_weight
    worth = f"a toll of 1 counts as {words.number(weight)} {units.time or 'of time'}"
    if units.per_hour and (units.money or weight != 1):
        worth = f"{words.number(units.per_hour / weight)} {words.money_unit(network)} an hour"
    return {
        "Trips": "fixed: tolls change routes, and not how many drive or when",
        "Value of time": f"{worth}, for every driver",
    }


def toll_story(result: TollResult) -> Story:
    state, before, tolled = result.equilibrium, result.baseline, _tolled(result)
    links = link_table(state, before, toll=result.tolls, revenue=result.tolls * state.flow)
    origins = origin_table(result)
    tables = {}
    if len(tolled):
        tables = {"Tolls": links.iloc[tolled].loc[:, :"flow_change"].drop(columns="baseline_flow")}
        tables["Who pays"] = origins
    charts = {}
    if result.curve:
        charts["Cost curve"] = partial(toll_charts.cost_curve, result)
    if result.cost_by_count:
        charts["Saving by toll points"] = partial(toll_charts.saving_by_count, result)
    if len(origins) > 1 and len(tolled):
        charts["Winners and losers"] = partial(toll_charts.origin_chart, origins)
    if any(len(attempt.costs) > 1 for attempt in result.attempts):
        charts["Convergence"] = partial(toll_charts.convergence, result)
    if len(result.attempts) > 1:
        tables["Methods side by side"] = toll_charts.attempt_table(result)
    method, guarantee = _method(result)
    return Story(
        result=result,
        question="What do these tolls do?"
        if result.method == "evaluate"
        else "Which tolls cut congestion most?",
        headline=_headline(result),
        figures=_figures(result),
        maps={
            "Tolls and change in flow": lambda: _with_tolls(
                difference_map(state, before, ("with tolls", "before")), result
            ),
            "Congestion with tolls": lambda: _with_tolls(flow_map(state), result),
            "Congestion before": partial(flow_map, before),
            "Origins that gain and lose": partial(_origin_map, result),
        },
        charts=charts,
        tables=tables,
        links=links,
        method=method,
        guarantee=guarantee,
        assumptions=_assumptions(state.network),
    )
