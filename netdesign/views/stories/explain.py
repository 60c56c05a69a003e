"""Maps and tables that explain a flow: who uses a link, a pair's routes, and Braess links."""

from functools import partial

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.queries import LinkUsers, link_users, pair_routes, zone_times
from netdesign.model.arrays import Floats
from netdesign.studies.braess import BraessResult
from netdesign.views import words
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.maps.linkmap import Classes, Dots, Halo, LinkMap
from netdesign.views.palette import BLUE, FAINT, ORANGE, PURPLE, TEAL
from netdesign.views.story import Figure, Story
from netdesign.views.tables import link_table

NOT_UNIQUE = (
    "Link flows are fixed by the equilibrium, but route flows are not: equally cheap routes can "
    "trade drivers. This is one split that fits."
)


def _trips_map(state: Equilibrium, flow: Floats, label: str) -> LinkMap:
    network = state.network
    classes = Classes("", ["other links", label], [FAINT, BLUE], (flow > 0).astype(int))
    details = {"These trips": flow, "All flow": state.flow}
    title = f"flow of these trips ({network.units.flow_label})"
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


def _users_table(state: Equilibrium, users: LinkUsers) -> pd.DataFrame:
    demand, zones = state.network.demand, state.network.zones.ids
    return pd.DataFrame(
        {
            "Origin": zones[demand.origin[users.pairs]],
            "Destination": zones[demand.destination[users.pairs]],
            "Trips on this link": users.volume,
            "Share of the link (%)": 100 * users.volume / (users.volume.sum() or 1.0),
            "Share of the pair's trips (%)": 100 * users.volume / demand.volume[users.pairs],
        }
    )


def who_uses(state: Equilibrium, link: int) -> tuple[str, LinkMap, pd.DataFrame]:
    """A sentence, a map and a table whose trips sum to the link's flow."""
    network, users = state.network, link_users(state, link)
    demand = network.demand
    picture = _trips_map(state, users.flow, "where its users drive").replace(
        halos=[Halo("this link", PURPLE, np.array([link]))],
        dots=[
            _zone_dots(state, demand.origin[users.pairs], users.volume, "origin", TEAL),
            _zone_dots(state, demand.destination[users.pairs], users.volume, "destination", ORANGE),
        ],
    )
    sentence = (
        f"Link {network.link_label(link)} carries {words.number(state.flow[link])} "
        f"{network.units.flow_label}, between {words.count(len(users.pairs), 'pair')} of zones."
    )
    return sentence, picture, _users_table(state, users)


def routes_between(
    state: Equilibrium, origin: int, destination: int
) -> tuple[str, LinkMap, pd.DataFrame]:
    network, routes = state.network, pair_routes(state, origin, destination)
    links, units, flow = network.links, network.units, np.zeros(len(state.flow))
    rows = []
    for route, trips in routes:
        flow[route] += trips
        names = [name for name in dict.fromkeys(links.name[route]) if name]
        rows.append(
            {
                "Trips": trips,
                "time": float(state.time[route].sum()),
                "toll": float(links.toll[route].sum()),
                f"Length ({units.length_label})": float(links.length[route].sum()),
                "Way": ", ".join(names) or "links " + ", ".join(links.ids[route]),
            }
        )
    table = pd.DataFrame(rows).dropna(axis=1, how="all")
    ends = (origin, "origin", TEAL), (destination, "destination", ORANGE)
    total = np.array([sum(trips for _, trips in routes)])
    dots = [
        _zone_dots(state, np.array([zone]), total, label, colour) for zone, label, colour in ends
    ]
    mean = words.number(words.share(float(flow @ state.time), total[0]))
    sentence = (
        f"{words.number(total[0])} trips from {network.zones.ids[origin]} to "
        f"{network.zones.ids[destination]} take {words.count(len(routes), 'route')}, "
        f"in {mean} {units.time_label} on average."
    )
    return sentence, _trips_map(state, flow, "their routes").replace(dots=dots), table


def time_matrix(state: Equilibrium) -> pd.DataFrame:
    """A row for each origin and a column for each destination."""
    zones = state.network.zones.ids
    table = pd.DataFrame(zone_times(state), columns=list(zones))
    table.insert(0, "From \\ to", zones)
    return table


def braess_story(result: BraessResult) -> Story:
    before, network = result.baseline, result.baseline.network
    found, cost = network.links.positions(result.link_ids), words.cost_name(network)
    share = 100 * result.savings / (before.social_cost or 1.0)
    links = link_table(result.equilibrium, before, **{"Saving if closed (%)": share})
    halos = [Halo("better closed", PURPLE, found)]
    maps = {"Braess links": lambda: flow_map(before).replace(halos=halos)}
    headline, tables = f"No link was found whose closure would cut {cost}.", {}
    if len(found):
        headline = (
            f"{words.count(len(found), 'link')} would each be better closed. Closing link "
            f"{network.link_label(found[0])} cuts {cost} by {words.percent(share[found[0]] / 100)}."
        )
        names = ("worst link closed", "today")
        maps["With the worst closed"] = partial(difference_map, result.equilibrium, before, names)
        tables["Braess links"] = link_table(before, None, **{"Saving if closed (%)": share}).iloc[
            found
        ]
    tried = int(np.sum(~np.isnan(result.savings) & (before.flow > 0)))
    return Story(
        result=result,
        question="Which links would be better closed?",
        headline=headline,
        figures=[
            Figure("Braess links", f"{len(found):,}"),
            Figure("Links tried", f"{tried:,} of {np.count_nonzero(before.flow):,} in use"),
        ],
        maps=maps,
        tables=tables,
        links=links,
        method="Close each link in turn, and solve the equilibrium again",
        guarantee="Each saving is for closing that link alone; savings do not add up.",
    )
