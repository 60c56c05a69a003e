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
        f"Elastic demand: trips {response_words(network)}"
        if len(network.responsive)
        else "Fixed demand",
        f"Times of day: {listing(times.tolist())}" if len(times) else "One time of day",
        words.count(turns, "turn rule") if turns else "No turn restrictions",
    ]


def model_facts(network: Network) -> dict[str, str]:
    """For a report's assumptions. Empty for the simple model."""
    classes, times, turns, facts = network.classes, network.times, network.turns, {}
    for row, name in enumerate(classes.ids):
        values = []
        for column, title in class_headings(network).items():
            write = words.money if column == "value_of_time" else words.number
            values.append(f"{title}: {write(getattr(classes, column)[row])}")
        if len(own := np.unique(network.elasticity[network.demand.user_class == row])) == 1:
            values.append(f"Elasticity: {words.number(own[0])}")
        if banned := network.links.banned.get(name):
            values.append(f"Banned on {words.count(len(banned), 'link')}")
        facts[f"Class {name}"] = ". ".join(values)
    if len(network.responsive):
        facts["Demand"] = f"Elastic: trips {response_words(network)}, relative to base-year costs."
    if len(times):
        facts["Times of day"] = "; ".join(
            f"{name}: {words.number(hours)} h on {words.number(days)} days per year"
            for name, hours, days in zip(times.ids, times.hours, times.days, strict=True)
        )
    if len(turns):
        slow = np.count_nonzero(turns.penalty[~turns.banned])
        facts["Turns"] = f"{turns.banned.sum():,} banned, {slow:,} with a penalty"
    return facts


def left_out(network: Network) -> list[str]:
    """What the model does not count, for a report."""
    trips = "Demand is fixed: a scheme does not increase or reduce the number of trips."
    if len(network.responsive):
        trips = "Demand is elastic, but the model does not say what people do instead of driving."
    return [
        trips,
        "Nobody changes destination or time of travel, and homes and jobs stay where they are.",
        "Only the modelled hours count. Public transport, walking and cycling are not modelled.",
        "Traffic is steady: queues do not block junctions behind them, and every day is the same.",
        *(["All drivers have the same value of time."] if len(network.classes) < 2 else []),
        "Accidents, noise, air quality, land, taxes and delays during construction are not valued.",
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
            row[f"Mean trip time ({units.time_label})"] = words.share(part.class_time[k], made[k])
            if state.class_distance.any():
                length = words.share(part.class_distance[k], made[k])
                row[f"Mean trip length ({units.length_label})"] = length
            if state.revenue:
                row[f"Tolls paid ({words.money_a_period(network)})"] = part.class_revenue[k]
            rows.append(row)
    return pd.DataFrame(rows).dropna(axis=1, how="all")
