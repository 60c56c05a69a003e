"""The story of a toll design."""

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
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.maps.linkmap import Dots, Halo, LinkMap
from netdesign.views.palette import PURPLE, TEAL
from netdesign.views.stories.gains import Gains, with_gains
from netdesign.views.story import AFTER, BEFORE, CHANGE, Figure, Story
from netdesign.views.tables import link_names, link_table


def _tolled(result: TollResult) -> Ints:
    """The links that charge, the dearest first."""
    return np.argsort(-result.tolls, kind="stable")[: np.count_nonzero(result.tolls)]


def _varies(result: TollResult) -> bool:
    return bool(np.ptp(result.tolls_by_time, axis=0).any())


def _with_tolls(picture: LinkMap, result: TollResult) -> LinkMap:
    tolled, unit = _tolled(result), words.money_unit(picture.network)
    rows, names = result.tolls_by_time[:1], [f"Toll ({unit})"]
    if _varies(result):
        times = result.equilibrium.network.times.ids
        rows, names = result.tolls_by_time, [f"Toll, {time} ({unit})" for time in times]
        unit += ", " + " / ".join(times)
    labels = {int(link): " / ".join(map(words.money, rows[:, link])) for link in tolled}
    return picture.replace(
        halos=[Halo(f"tolled link ({unit})", PURPLE, tolled)],
        labels=labels if len(labels) <= 30 else {},
        details={**dict(zip(names, rows, strict=True)), **picture.details},
    )


def with_cordon(picture: LinkMap, inside: Bools, entries: Ints) -> LinkMap:
    """A map with a cordon's nodes and the links that enter it."""
    return picture.replace(
        halos=[Halo("charged entry", PURPLE, entries)],
        dots=[Dots("inside the cordon", TEAL, np.flatnonzero(inside), 0.04)],
    )


def _sum(amount: float, network: Network) -> str:
    return f"{words.money(amount)} {words.money_a_period(network)}"


def _saving(result: TollResult, gain: float) -> float:
    """A gain in money, as a share of the total cost before."""
    return words.share(gain * result.baseline.network.toll_weight, result.baseline.social_cost)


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
    most = f"The most that any tolling could save is {words.percent(possible)}."
    if not result.tolls.any() and saving < 1e-9:
        if possible < 1e-7:
            return "Drivers already choose the best routes for all, so no toll can help."
        return f"No toll here was found to cut {cost}. {most}"
    ending = "" if plural else "s"
    if abs(saving) < 1e-7:
        return f"{subject} leave{ending} {cost} as it is."
    if saving < 0:
        return f"{subject} raise{ending} {cost} by {words.percent(-saving)}."
    return f"{subject} cut{ending} {cost} by {words.percent(saving)}. {most}"


def _headline_in_money(result: TollResult, gains: Gains) -> str:
    network, (subject, plural) = result.baseline.network, _subject(result)
    if not result.tolls.any() and not gains.gain:
        aim = "pay its running cost" if result.point_cost else f"raise {result.aim}"
        return f"No toll here was found to {aim}."
    first = f"{subject} {gains.clause(plural=plural)}."
    if result.aim == "revenue" or result.min_revenue:
        return f"{first} Revenue is {_sum(result.revenue, network)}."
    if result.point_cost:
        net = result.welfare_gain - result.running_cost
        return f"{first} After running costs the gain is {_sum(net, network)}."
    most = _sum(max(0.0, result.possible_gain), network)
    if network.concave:
        return f"{first} The most that any tolling could gain is {most}."
    if result.method in KINDS or not toll_charts.knows_optimum(result):
        return first
    return f"{first} With tolls on every road, the best found gains {most}."


def _figures(result: TollResult) -> list[Figure]:
    """Those that `Gains` does not give."""
    network, before = result.equilibrium.network, result.baseline.social_cost
    unit, figures = words.money_a_period(network), []
    if not toll_charts.in_money(result):
        figures = [
            Figure(
                f"Total {words.cost_name(network)}",
                words.total_time(result.objective, network),
                f"Before these tolls: {words.total_time(before, network)}. Tolls are not counted.",
                words.percent(-_saving(result, result.welfare_gain), signed=True),
            ),
            Figure(
                "Share of the possible saving",
                words.percent(max(0.0, result.share_of_possible_saving)),
                "The most that tolls can save is what the system optimum saves.",
            ),
        ]
    if figures or result.baseline.revenue:
        meaning = "All tolls paid, once through the modelled traffic."
        figures.append(Figure(f"Revenue ({unit})", words.money(result.revenue), meaning))
    figures.append(Figure("Toll points", f"{len(_tolled(result)):,}"))
    if result.point_cost:
        meaning = f"{_sum(result.point_cost, network)} for each toll point of this design."
        figures.append(Figure(f"Running cost ({unit})", words.money(result.running_cost), meaning))
    if result.least_booths is not None:
        figures.append(Figure("Fewest possible", f"at least {result.least_booths}", "Proved."))
    return figures


def _room(result: TollResult) -> str:
    """What is gained beside the most that could be, in one unit."""
    network, gain = result.baseline.network, result.welfare_gain
    if result.aim == "revenue":
        return "This revenue is the best found; no upper limit is proved."
    if not toll_charts.in_money(result):
        most, allowed = result.possible_gain, "at all"
        if result.method != "evaluate" and result.lower_bound is not None:
            most = (result.baseline.social_cost - result.lower_bound) / network.toll_weight
            allowed = "allowed here"
        saved, most_saved = (words.percent(_saving(result, value)) for value in (gain, most))
        return f"These tolls save {saved}. No tolls {allowed} could save more than {most_saved}."
    gained, best = _sum(gain, network), _sum(max(0.0, result.possible_gain), network)
    if network.concave:
        return f"These tolls gain {gained}. No tolls could gain more than {best}."
    if toll_charts.knows_optimum(result):
        gained += f", and the best found for tolls on every road gains {best}"
    return f"These tolls gain {gained}. Values of time differ, so no upper limit is proved."


def _method(result: TollResult) -> tuple[str, str]:
    """The method's title and what is known about this answer."""
    room = _room(result)
    if result.method == "evaluate":
        return "Tolls as typed", room
    if result.method in KINDS:
        if result.least_revenue is not None:
            room += f" No first-best tolls raise less than {words.number(result.least_revenue, 5)}."
        if result.least_booths is not None:
            room += (
                f" No first-best tolls need fewer than {words.count(result.least_booths, 'booth')}."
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
    facts["Trips"] = "fixed: tolls change routes, and not how many drive or when"
    if len(network.responsive):
        facts["Trips"] = "fewer where they cost more; none move to another time or destination"
    worth = f"a toll of 1 counts as {words.number(weight)} {units.time or 'of time'}"
    if units.per_hour and (units.money or weight != 1):
        worth = f"{words.number(units.per_hour / weight)} {money} an hour"
    facts["Value of time"] = f"{worth}, for every driver"
    if len(classes):
        values = zip(classes.ids, map(words.money, classes.value_of_time), strict=True)
        listed = ", ".join(f"{name} {value}" for name, value in values)
        facts["Value of time"] = f"{listed} ({money} {units.valued_time[1]})"
    if result.min_revenue:
        facts["Revenue to raise"] = f"at least {_sum(result.min_revenue, network)}"
    once = "one day with all its times of day" if len(network.times) else "the modelled period"
    return facts | {"Sums of money": f"for {once}, not for a year"}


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
        return "What do these tolls do?"
    if result.aim == "revenue":
        return "Which tolls raise most revenue?"
    if result.min_revenue:
        wanted = _sum(result.min_revenue, result.baseline.network)
        return f"Which tolls raise {wanted} with the most welfare?"
    return (
        f"Which tolls {'raise welfare' if toll_charts.in_money(result) else 'cut congestion'} most?"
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
        name = f"{'Gain' if in_money else 'Saving'} by toll points"
        charts[name] = partial(toll_charts.saving_by_count, result)
    if result.trade_off is not None:
        charts["Welfare and revenue"] = partial(toll_charts.trade_off, result)
    if result.aim == "welfare" and not result.min_revenue:
        if any(len(attempt.costs) > 1 for attempt in result.attempts):
            charts["Convergence"] = partial(toll_charts.convergence, result)
        if len(result.attempts) > 1:
            tables["Methods side by side"] = toll_charts.attempt_table(result)
    method, guarantee = _method(result)
    story = Story(
        result=result,
        question=_question(result),
        headline=_headline_in_money(result, gains) if in_money else _headline_in_time(result),
        figures=_figures(result),
        maps={
            CHANGE: lambda: _with_tolls(
                difference_map(state, before, ("with tolls", "before")), result
            ),
            AFTER: lambda: _with_tolls(flow_map(state), result),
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
