"""What a network has beyond the simple model, in words and as tables."""

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.errors import listing
from netdesign.views import words
from netdesign.views.tables import trips_made


def class_headings(network: Network) -> dict[str, str]:
    """By column of `Classes`, apart from the elasticity."""
    money, units = network.units.money or "money", network.units
    return {
        "value_of_time": f"Value of time ({money} {units.valued_time[1]})",
        "pce": "PCE",
        "toll_factor": "Toll factor",
        "distance_cost": f"Distance cost ({money} per {units.length or 'length unit'})",
    }


def response_words(network: Network) -> str:
    if not len(network.responsive):
        return "are fixed"
    values = network.demand_curves.elasticity
    span = " to ".join(dict.fromkeys(map(words.number, (values.max(), values.min()))))
    return f"respond to cost, with elasticity {span} ({network.response} form)"


def model_summary(network: Network) -> list[str]:
    """A line for each part of the model."""
    classes, times, turns = network.classes.ids, network.times.ids, len(network.turns)
    return [
        f"Classes: {listing(classes.tolist())}" if len(classes) else "One class of vehicle",
        f"Trips {response_words(network)}",
        f"Times of day: {listing(times.tolist())}" if len(times) else "One time of day",
        words.count(turns, "turn rule") if turns else "All turns are free",
    ]


def model_facts(network: Network) -> dict[str, str]:
    """For a report's assumptions. Empty for the simple model."""
    classes, times, turns, facts = network.classes, network.times, network.turns, {}
    for row, name in enumerate(classes.ids):
        values = [
            f"{title}: {words.number(getattr(classes, column)[row])}"
            for column, title in class_headings(network).items()
        ]
        if len(own := np.unique(network.elasticity[network.demand.user_class == row])) == 1:
            values.append(f"Elasticity: {words.number(own[0])}")
        if banned := network.links.banned.get(name):
            values.append(f"Banned on {words.count(len(banned), 'link')}")
        facts[f"Class {name}"] = ". ".join(values)
    if len(network.responsive):
        facts["Demand"] = f"Trips {response_words(network)}, from their costs in the base year."
    if len(times):
        facts["Times of day"] = "; ".join(
            f"{name}: {words.number(hours)} h on {words.number(days)} days a year"
            for name, hours, days in zip(times.ids, times.hours, times.days, strict=True)
        )
    if len(turns):
        slow = np.count_nonzero(turns.penalty[~turns.banned])
        facts["Turns"] = f"{turns.banned.sum():,} banned, {slow:,} with a penalty"
    return facts


def left_out(network: Network) -> list[str]:
    """What the model does not count, for a report."""
    trips = "The number of trips is fixed: a scheme neither brings new traffic nor deters any."
    if len(network.responsive):
        trips = (
            "Trips grow or shrink with their cost, but what a lost trip becomes is not followed."
        )
    return [
        trips,
        "Nobody changes destination or time of travel, and homes and jobs stay where they are.",
        "Only the modelled hours count. Public transport, walking and cycling are not modelled.",
        "Traffic is steady: queues do not block junctions behind them, and every day is alike.",
        *(["All drivers value their time alike."] if len(network.classes) < 2 else []),
        "Accidents, noise, local air, land, taxes and delays during the works have no value here.",
    ]


def traffic_table(state: Equilibrium) -> pd.DataFrame:
    """A row for each class at each time of day: its trips, mean time and length, and tolls."""
    network, units, rows = state.network, state.network.units, []
    for time, part in zip(network.times.ids.tolist() or [None], state.by_time, strict=True):
        demand, names = part.network.demand, network.classes.ids.tolist() or [None]
        base = np.bincount(demand.user_class, demand.volume * demand.routed, len(names))
        made = np.bincount(demand.user_class, trips_made(part), len(names))
        for k in np.flatnonzero(base):
            row = {"Time of day": time, "Class": names[k], "Trips": made[k]}
            if len(network.responsive):
                change = round(100 * (made[k] / base[k] - 1), 2) + 0.0
                row |= {"Base trips": base[k], "Change (%)": change}
            row[f"Mean trip ({units.time_label})"] = words.share(part.class_time[k], made[k])
            if state.class_distance.any():
                length = words.share(part.class_distance[k], made[k])
                row[f"Mean length ({units.length_label})"] = length
            if state.revenue:
                row[f"Tolls paid ({words.money_a_period(network)})"] = part.class_revenue[k]
            rows.append(row)
    return pd.DataFrame(rows).dropna(axis=1, how="all")
