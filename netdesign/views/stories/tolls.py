"""The story of a toll design."""

import math
from functools import partial

import numpy as np
import pandas as pd

from netdesign.model import Network
from netdesign.model.arrays import Bools, Ints
from netdesign.tolls import TollResult
from netdesign.tolls.first_best.kinds import KINDS
from netdesign.tolls.registry import METHODS, RULES
from netdesign.views import words
from netdesign.views.charts import tolls as toll_charts
from netdesign.views.gain_limit import PROVED
from netdesign.views.maps.design import with_tolls
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.maps.linkmap import Dots, Halo, LinkMap
from netdesign.views.palette import PURPLE, TEAL
from netdesign.views.stories.gains import Gains, with_gains
from netdesign.views.story import AFTER, BEFORE, CHANGE, Figure, Story, time_figure
from netdesign.views.tables import link_names, link_table


def _tolled(result: TollResult) -> Ints:
    """The links that charge, the highest toll first."""
    return np.argsort(-result.tolls, kind="stable")[: np.count_nonzero(result.tolls)]


def _varies(result: TollResult) -> bool:
    return bool(np.ptp(result.tolls_by_time, axis=0).any())


def with_cordon(picture: LinkMap, inside: Bools, entries: Ints) -> LinkMap:
    """A map with a cordon's nodes and the links that enter it."""
    return picture.replace(
        halos=[Halo("toll point (cordon entry)", PURPLE, entries)],
        dots=[Dots("inside the cordon", TEAL, np.flatnonzero(inside), 0.04)],
    )


def _sum(amount: float, network: Network) -> str:
    unit = words.money_a_period(network)
    return f"{words.amount(amount, unit)} {unit}"


def _saving(result: TollResult, gain: float) -> float:
    """A gain in money, as a share of the total cost before."""
    return words.share(gain * result.baseline.network.toll_weight, result.baseline.social_cost)


def _is_optimum(result: TollResult, most: float) -> bool:
    """Whether the gain reaches a proved limit, within the error of the equilibria."""
    return abs(_saving(result, most - result.welfare_gain)) < PROVED


def _most_saved(result: TollResult, most: float, tolls: str = "tolls") -> str:
    if _is_optimum(result, most):
        return f"No {tolls} can save more."
    return f"No {tolls} can save more than {words.percent_limit(_saving(result, most))}."


def _most_gained(result: TollResult) -> str:
    if _is_optimum(result, result.possible_gain):
        return "No tolls can gain more."
    unit = words.money_a_period(result.baseline.network)
    return (
        f"No tolls can gain more than {words.limit(max(0.0, result.possible_gain), unit)} {unit}."
    )


def _subject(result: TollResult) -> tuple[str, bool]:
    """The tolls in words, and whether those are plural."""
    tolls, unit = (
        result.tolls_by_time[:, _tolled(result)],
        words.money_unit(result.baseline.network),
    )
    links = words.count(tolls.shape[1], "link")
    if tolls.size and np.ptp(tolls) == 0:
        return f"A toll of {words.money(tolls.max())} {unit} on {links}", False
    return f"Tolls on {links}", True


def _headline_in_time(result: TollResult) -> str:
    saving, possible = (_saving(result, g) for g in (result.welfare_gain, result.possible_gain))
    cost, (subject, plural) = words.cost_name(result.baseline.network), _subject(result)
    most = _most_saved(result, result.possible_gain)
    if not result.tolls.any() and saving < 1e-9:
        if possible < 1e-7:
            return "The user equilibrium is already the system optimum, so no toll can help."
        return f"No toll was found that reduces {cost}. {most}"
    ending = "" if plural else "s"
    if abs(saving) < 1e-7:
        return f"{subject} leave{ending} {cost} unchanged."
    if saving < 0:
        return f"{subject} increase{ending} {cost} by {words.percent(-saving)}."
    return f"{subject} reduce{ending} {cost} by {words.percent(saving)}. {most}"


def _headline_in_money(result: TollResult, gains: Gains) -> str:
    network, (subject, plural) = result.baseline.network, _subject(result)
    if not result.tolls.any() and not gains.gain:
        aim = "covers its operating cost" if result.point_cost else f"raises {result.aim}"
        return f"No toll was found that {aim}."
    first = f"{subject} {gains.clause(plural=plural)}."
    if result.aim == "revenue" or result.min_revenue:
        return f"{first} Revenue is {_sum(result.revenue, network)}."
    if result.point_cost:
        net = result.welfare_gain - result.running_cost
        return f"{first} After operating costs, the gain is {_sum(net, network)}."
    if network.concave:
        return f"{first} {_most_gained(result)}"
    if result.method in KINDS or not toll_charts.knows_optimum(result):
        return first
    most = _sum(max(0.0, result.possible_gain), network)
    return f"{first} The best tolls found for all links gain {most}."


def _figures(result: TollResult) -> list[Figure]:
    """Those that `Gains` does not give."""
    network, before = result.equilibrium.network, result.baseline.social_cost
    unit, figures = words.money_a_period(network), []
    if not toll_charts.in_money(result):
        figures = [
            time_figure(
                f"Total {words.cost_name(network)}",
                result.objective,
                network,
                f"Before these tolls: {words.total_time(before, network)}. Tolls are not counted.",
                words.percent(-_saving(result, result.welfare_gain), signed=True),
            ),
            Figure(
                "Share of maximum saving",
                words.percent(max(0.0, result.share_of_possible_saving)),
                "The maximum saving is that of the system optimum.",
            ),
        ]
    if figures or result.baseline.revenue:
        meaning = "All tolls paid in the modelled period."
        trace = 1e-4 * result.tolls.max()  # of one vehicle, left on a link that its toll empties
        revenue = words.amount(result.revenue if result.revenue > trace else 0.0, unit)
        figures.append(Figure(words.label("Revenue", unit), revenue, meaning))
    figures.append(Figure("Toll points", f"{len(_tolled(result)):,}"))
    if result.point_cost:
        meaning = f"{_sum(result.point_cost, network)} for each toll point."
        cost = words.amount(result.running_cost, unit)
        figures.append(Figure(words.label("Operating cost", unit), cost, meaning))
    if result.least_booths is not None:
        meaning = "First-best tolls need at least this many toll points. This is proved."
        figures.append(Figure("Toll points, lower bound", f"{result.least_booths:,}", meaning))
    return figures


def _room(result: TollResult) -> str:
    """What is gained beside the most that could be, in one unit."""
    network, gain = result.baseline.network, result.welfare_gain
    if result.aim == "revenue":
        return "This is the highest revenue found; no upper bound is proved."
    if not toll_charts.in_money(result):
        most, tolls = result.possible_gain, "tolls"
        if result.method != "evaluate" and result.lower_bound is not None:
            most = (result.baseline.social_cost - result.lower_bound) / network.toll_weight
            tolls = "tolls allowed here"
        saved = words.percent(_saving(result, gain))
        return f"These tolls save {saved}. {_most_saved(result, most, tolls)}"
    gained, best = _sum(gain, network), _sum(max(0.0, result.possible_gain), network)
    if network.concave:
        return f"These tolls gain {gained}. {_most_gained(result)}"
    if toll_charts.knows_optimum(result):
        gained += f", and the best tolls found for all links gain {best}"
    return f"These tolls gain {gained}. Values of time differ, so no upper bound is proved."


def _method(result: TollResult) -> tuple[str, str]:
    """The method's title and what is known about this answer."""
    room = _room(result)
    if result.method == "evaluate":
        return "Fixed tolls", room
    if result.method in KINDS:
        if result.least_revenue is not None:
            unit = words.money_a_period(result.baseline.network)
            least = words.limit(result.least_revenue, unit, math.floor)
            room += f" All first-best tolls raise at least {least} {unit}."
        if result.least_booths is not None:
            room += (
                " All first-best tolls need at least "
                f"{words.count(result.least_booths, 'toll point')}."
            )
        return KINDS[result.method], room
    method = next(method for method in METHODS if method.name == result.method)
    chooser = next((rule for rule in RULES if rule.name == result.rule), method)
    title = chooser.title + ("" if method in (chooser, METHODS[0]) else f", with {method.title}")
    # The guarantees hold neither for a sum that must be raised, nor for the points to drop.
    plain = not (result.min_revenue or result.point_cost)
    return title, f"{chooser.guarantee} {room}" if plain else room


def _assumptions(result: TollResult) -> dict[str, str]:
    network = result.baseline.network
    units, weight, classes = network.units, network.toll_weight, network.classes
    money, facts = words.money_unit(network), {}
    facts["Demand"] = "fixed: tolls change routes, but not the number or timing of trips"
    if len(network.responsive):
        facts["Demand"] = (
            "elastic: higher costs mean fewer trips, but no trip changes time or destination"
        )
    worth = f"a toll of 1 counts as {words.number(weight)} {units.time_label}"
    if units.per_hour and (units.money or weight != 1):
        worth = f"{words.money(units.per_hour / weight)} {money} per hour"
    facts["Value of time"] = f"{worth}, for every driver"
    if len(classes):
        values = zip(classes.ids, map(words.money, classes.value_of_time), strict=True)
        listed = ", ".join(f"{name} {value}" for name, value in values)
        facts["Value of time"] = f"{listed} ({money} {units.valued_time[1]})"
    if result.min_revenue:
        facts["Minimum revenue"] = _sum(result.min_revenue, network)
    once = "one day with all its times of day" if len(network.times) else "the modelled period"
    return facts | {"Money totals": f"for {once}, not for a year"}


def _tariff(result: TollResult) -> pd.DataFrame:
    """What one vehicle of each class pays, by tolled link and time of day."""
    network, tolled = result.equilibrium.network, _tolled(result)
    tolls = result.tolls_by_time[: None if _varies(result) else 1, tolled]
    table = link_names(network).iloc[np.repeat(tolled, len(tolls))].reset_index(drop=True)
    if len(network.times):
        table["Time of day"] = np.tile(network.times.ids, len(tolled)) if len(tolls) > 1 else "all"
    names = [f"Toll, {name}" for name in network.classes.ids] or ["Toll"]
    for name, factor in zip(names, network.weights.toll_factor, strict=True):
        table[f"{name} ({words.money_unit(network)})"] = factor * tolls.T.ravel()
    return table


def _question(result: TollResult) -> str:
    if result.method == "evaluate":
        return "What is the effect of these tolls?"
    if result.aim == "revenue":
        return "Which tolls raise the most revenue?"
    if result.min_revenue:
        wanted = _sum(result.min_revenue, result.baseline.network)
        return f"Which tolls raise {wanted} with the highest welfare?"
    return (
        f"Which tolls {'raise welfare' if toll_charts.in_money(result) else 'reduce congestion'} "
        "most?"
    )


def toll_story(result: TollResult) -> Story:
    state, before, tolled = result.equilibrium, result.baseline, _tolled(result)
    network, gains, in_money = state.network, Gains(state, before), toll_charts.in_money(result)
    columns = {"toll": result.tolls}
    if _varies(result):
        names = [f"time_toll_{name}" for name in network.times.ids]
        columns |= dict(zip(names, result.tolls_by_time, strict=True))
    links = link_table(state, before, **columns, revenue=result.revenue_by_link)
    tables, charts = {}, {}
    if len(tolled):
        left_out = ["baseline_flow", *(["toll"] if _varies(result) else [])]
        tables["Tolls"] = links.iloc[tolled].loc[:, :"flow_change"].drop(columns=left_out)
    if len(tolled) and len(network.classes):
        tables["Tolls by class"] = _tariff(result)
    if result.curve:
        charts["Cost curve"] = partial(toll_charts.cost_curve, result)
    if result.cost_by_count:
        name = "Toll point count"
        charts[name] = partial(toll_charts.saving_by_count, result)
    if result.trade_off is not None:
        charts["Welfare and revenue"] = partial(toll_charts.trade_off, result)
    if result.aim == "welfare" and not result.min_revenue:
        if any(len(attempt.costs) > 1 for attempt in result.attempts):
            charts["Convergence"] = partial(toll_charts.convergence, result)
        if len(result.attempts) > 1:
            tables["Method comparison"] = toll_charts.attempt_table(result)
    method, guarantee = _method(result)
    story = Story(
        result=result,
        question=_question(result),
        headline=_headline_in_money(result, gains) if in_money else _headline_in_time(result),
        figures=_figures(result),
        maps={
            CHANGE: lambda: with_tolls(
                difference_map(state, before, ("with tolls", "before")), result.tolls_by_time
            ),
            AFTER: lambda: with_tolls(flow_map(state), result.tolls_by_time),
            BEFORE: partial(flow_map, before),
        },
        charts=charts,
        tables=tables,
        links=links,
        method=method,
        guarantee=guarantee,
        assumptions=_assumptions(result),
        first_tab="" if result.curve or result.cost_by_count or not len(tolled) else "Tolls",
    )
    return with_gains(story, gains, figures=in_money) if len(tolled) or gains.gain else story
