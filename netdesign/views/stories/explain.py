"""Maps and tables that explain a flow: who uses a link, a pair's routes, and Braess links."""

from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.queries import LinkUsers, link_users, pair_routes, zone_times
from netdesign.model.arrays import Floats
from netdesign.search.objective import travel_cost
from netdesign.studies.braess import BraessResult
from netdesign.views import words
from netdesign.views.maps.flows import difference_map, flow_map, flow_of
from netdesign.views.maps.linkmap import Classes, Dots, Halo, LinkMap
from netdesign.views.palette import BLUE, FAINT, ORANGE, PURPLE, TEAL
from netdesign.views.story import Figure, Story
from netdesign.views.tables import link_table

NOT_UNIQUE = (
    "The equilibrium determines link flows, but not route flows: drivers can swap between routes "
    "of equal cost. This is one possible split."
)


def _trips_map(state: Equilibrium, flow: Floats, label: str) -> LinkMap:
    network = state.network
    classes = Classes("", ["other links", label], [FAINT, BLUE], (flow > 0).astype(int))
    details = {"These trips": flow, "Total flow": state.flow}
    title = f"flow of these trips ({words.flow_unit(network)})"
    return LinkMap(network, classes, flow, title, details=details, visible=network.links.open)


def _zone_dots(
    state: Equilibrium, zones: np.ndarray, volume: Floats, label: str, colour: str
) -> Dots:
    table = state.network.zones
    total = np.bincount(zones, volume, len(table))
    used = np.flatnonzero(total)
    tips = [f"{label.capitalize()} {table.ids[z]}: {words.number(total[z])} trips" for z in used]
    size = 0.5 * total[used] / (volume.sum() or 1.0)
    return Dots(label, colour, table.nodes[table.start[used]], size, tips)


def _users_table(state: Equilibrium, users: LinkUsers, user_class: int | None) -> pd.DataFrame:
    """A row a pair of zones, the largest first. Classes and times of day are added up."""
    network, demand, zones = state.network, state.network.demand, state.network.zones.ids
    code = demand.origin.astype(np.int64) * len(zones) + demand.destination
    pairs, row = np.unique(code[users.pairs], return_inverse=True)
    volume = np.bincount(row, users.volume, len(pairs))
    counted = np.isin(code, pairs) & (user_class is None or demand.user_class == user_class)
    trips = np.bincount(np.searchsorted(pairs, code[counted]), state.trips[counted], len(pairs))
    table = {
        "Origin": zones[pairs // len(zones)],
        "Destination": zones[pairs % len(zones)],
        "Trips on this link": volume,
        "Share of link flow (%)": 100 * volume / (volume.sum() or 1.0),
        "Share of OD trips (%)": 100 * volume / trips,
    }
    if user_class is None:
        for k, name in enumerate(network.classes.ids):
            own = users.volume * (demand.user_class[users.pairs] == k)
            table[f"Trips, {name}"] = np.bincount(row, own, len(pairs))
    return pd.DataFrame(table).iloc[np.argsort(-volume, kind="stable")]


def _of_class(state: Equilibrium, user_class: int | None) -> str:
    return "" if user_class is None else f" of class {state.network.classes.ids[user_class]}"


def who_uses(
    state: Equilibrium, link: int, user_class: int | None = None
) -> tuple[str, LinkMap, pd.DataFrame]:
    """A sentence, a map and a table whose trips sum to the link's flow."""
    network, users = state.network, link_users(state, link, user_class)
    demand, table = network.demand, _users_table(state, users, user_class)
    picture = _trips_map(state, users.flow, "routes that use this link").replace(
        halos=[Halo("selected link", PURPLE, np.array([link]))],
        dots=[
            _zone_dots(state, demand.origin[users.pairs], users.volume, "origin", TEAL),
            _zone_dots(state, demand.destination[users.pairs], users.volume, "destination", ORANGE),
        ],
    )
    sentence = (
        f"Link {network.link_label(link)} carries {words.number(flow_of(state, user_class)[link])} "
        f"{words.flow_unit(network)}{_of_class(state, user_class)}, between "
        f"{words.count(len(table), 'pair')} of zones."
    )
    return sentence, picture, table


def routes_between(
    state: Equilibrium, origin: int, destination: int, user_class: int | None = None
) -> tuple[str, LinkMap, pd.DataFrame]:
    """The table has a row for each route at each time of day. Its times include turn penalties."""
    network, flow = state.network, np.zeros(len(state.flow))
    links, units, turns = network.links, network.units, network.turns
    penalty = dict(
        zip(zip(turns.from_link, turns.to_link, strict=True), turns.penalty, strict=True)
    )
    rows, routes, spent = [], set(), 0.0
    for time, part in zip(network.times.ids.tolist() or [None], state.by_time, strict=True):
        for route, trips in pair_routes(part, origin, destination, user_class):
            takes = part.time[route].sum() + sum(penalty.get(turn, 0) for turn in pairwise(route))
            flow[route] += trips
            spent += trips * takes
            routes.add(route.tobytes())
            names = [name for name in dict.fromkeys(links.name[route]) if name]
            rows.append(
                {
                    "Time of day": time,
                    "Trips": trips,
                    "time": float(takes),
                    "toll": float(part.network.links.toll[route].sum()),
                    f"Length ({units.length_label})": float(links.length[route].sum()),
                    "Route": ", ".join(names) or "links " + ", ".join(links.ids[route]),
                }
            )
    table = pd.DataFrame(rows).dropna(axis=1, how="all")
    ends = (origin, "origin", TEAL), (destination, "destination", ORANGE)
    total = np.array([sum(row["Trips"] for row in rows)])
    dots = [
        _zone_dots(state, np.array([zone]), total, label, colour) for zone, label, colour in ends
    ]
    sentence = (
        f"{words.number(total[0])} trips{_of_class(state, user_class)} from "
        f"{network.zones.ids[origin]} to {network.zones.ids[destination]} take "
        f"{words.count(len(routes), 'route')}, in {words.number(words.share(spent, total[0]))} "
        f"{units.time_label} on average."
    )
    return sentence, _trips_map(state, flow, "routes used").replace(dots=dots), table


def time_matrix(state: Equilibrium, user_class: int = 0) -> pd.DataFrame:
    """A row for each origin and a column for each destination, at one time of day."""
    zones = state.network.zones.ids
    table = pd.DataFrame(zone_times(state, user_class), columns=list(zones))
    table.insert(0, "From \\ to", zones)
    return table


def braess_story(result: BraessResult) -> Story:
    before, network = result.baseline, result.baseline.network
    found, cost = network.links.positions(result.link_ids), words.cost_name(network)
    share = 100 * result.savings / (abs(travel_cost(before)) or 1.0)
    links = link_table(result.equilibrium, before, **{"Saving if closed (%)": share})
    halos = [Halo(f"closing it reduces {cost}", PURPLE, found)]
    maps = {"Braess links": lambda: flow_map(before).replace(halos=halos)}
    headline, tables = f"No link was found whose closure would reduce {cost}.", {}
    if len(found):
        headline = (
            f"The search found {words.count(len(found), 'Braess link')}. Closing link "
            f"{network.link_label(found[0])} reduces {cost} by "
            f"{words.percent(share[found[0]] / 100)}."
        )
        names = ("worst link closed", "do-nothing")
        maps["Worst link closed"] = partial(difference_map, result.equilibrium, before, names)
        tables["Braess links"] = link_table(before, None, **{"Saving if closed (%)": share}).iloc[
            found
        ]
    tried = int(np.sum(~np.isnan(result.savings) & (before.flow > 0)))
    return Story(
        result=result,
        question="Which link closures would improve traffic?",
        headline=headline,
        figures=[
            Figure("Braess links", f"{len(found):,}", f"Links whose closure reduces total {cost}."),
            Figure("Used links tested", f"{tried:,} of {np.count_nonzero(before.flow):,}"),
        ],
        maps=maps,
        tables=tables,
        links=links,
        method="Close each link in turn, and solve the equilibrium again",
        guarantee="Each saving is for closing that link alone; savings do not add up.",
    )
