"""Turns: those that a network lists, and all those at the end of one link."""

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.queries import onward_flows
from netdesign.model import Network
from netdesign.model.arrays import Ints
from netdesign.views import words
from netdesign.views.maps.flows import flow_of
from netdesign.views.maps.geometry import geometry_of
from netdesign.views.maps.linkmap import Classes, Halo, LinkMap
from netdesign.views.palette import BLUE, FAINT, PURPLE, RED

_ORDER = ("Left", "Straight on", "Right", "On", "U-turn")


def listed_turns(state: Equilibrium) -> pd.DataFrame:
    """The turns that have a rule, the busiest first."""
    network, turns = state.network, state.network.turns
    table = {
        "From link": [network.link_label(link) for link in turns.from_link],
        "To link": [network.link_label(link) for link in turns.to_link],
        "Banned": np.where(turns.banned, "yes", ""),
        "penalty": turns.penalty,
        "flow": state.turn_flow.sum(axis=0),
    }
    return pd.DataFrame(table).sort_values("flow", ascending=False, kind="stable")


def _directions(network: Network, link: int, onward: Ints) -> list[str]:
    """Left, right or straight on, where the network has coordinates."""
    geometry, links = geometry_of(network), network.links
    place, start = geometry.points @ np.array([1, 1j]), geometry.start
    arriving = place[start[link + 1] - 1] - place[start[link + 1] - 2]
    angle = np.angle((place[start[onward] + 1] - place[start[onward]]) * arriving.conj(), deg=True)
    names = np.select([angle > 35, angle < -35], ["Left", "Right"], "Straight on")
    names = np.where(geometry.invented, "On", names)
    return list(np.where(links.head[onward] == links.tail[link], "U-turn", names).tolist())


def turns_from(network: Network, link: int) -> pd.DataFrame:
    """Every turn at the end of a link with its rule, indexed by the link that it leads to."""
    links, turns, node = network.links, network.turns, network.links.head[link]
    meets = (links.tail == node) | (links.shared & (links.head == node))
    onward, own = np.flatnonzero(meets & ~links.potential), turns.from_link == link
    rules = pd.DataFrame({"penalty": turns.penalty, "Banned": turns.banned}, turns.to_link)[own]
    table = {
        "Turn": _directions(network, link, onward),
        "To link": [network.link_label(each) for each in onward],
        "Banned": rules["Banned"].reindex(onward, fill_value=False),
        "penalty": rules["penalty"].reindex(onward, fill_value=0.0),
    }
    return pd.DataFrame(table, index=onward).sort_values(
        "Turn", key=lambda turn: turn.map(_ORDER.index), kind="stable"
    )


def with_turns(picture: LinkMap, link: int, table: pd.DataFrame) -> LinkMap:
    """A map close up on the end of a link, with the bans in its `turns_from`."""
    banned = table.index[table["Banned"]].to_numpy()
    return picture.replace(
        halos=[Halo("from this link", PURPLE, np.array([link])), Halo("banned turn", RED, banned)],
        around=picture.network.links.head[[link]],
    )


def turn_flows(
    state: Equilibrium, link: int, user_class: int | None = None
) -> tuple[str, LinkMap, pd.DataFrame]:
    """A sentence, a map and a table of where the vehicles on a link go next."""
    network, table = state.network, turns_from(state.network, link)
    flow, total = onward_flows(state, link, user_class), flow_of(state, user_class)[link]
    table = table.assign(flow=flow[table.index]).sort_values("flow", ascending=False)
    table["Share of link flow (%)"] = 100 * table["flow"] / (total or 1.0)
    sentence = f"No vehicle continues from link {network.link_label(link)}."
    if table["flow"].any():
        most = words.percent(table["flow"].iloc[0] / total)
        sentence = (
            f"{most} of the vehicles on link {network.link_label(link)} continue to link "
            f"{table['To link'].iloc[0]}."
        )
    labels = {int(each): words.number(flow[each]) for each in np.flatnonzero(flow)}
    flow[link] = total
    picture = LinkMap(
        network,
        Classes("", ["other links", "turn flows"], [FAINT, BLUE], (flow > 0).astype(int)),
        flow,
        f"flow ({words.flow_unit(network)})",
        details={"Flow from the selected link": flow, "Total flow": state.flow},
        visible=network.links.open,
        labels=labels,
    )
    return sentence, with_turns(picture, link, table), table
