"""Link tables. Columns have the names that files and `--json` use; `headings` has the readers'."""

import re

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.views import words

# Scripts read the CSV files, so their columns keep these words where the pages have others.
_IN_FILES = {
    " per hour": " an hour",
    " per day": " a day",
    " per period": " a period",
    "Upper bound": "Most possible",
    "Demand (% of base)": "Trips (% of today's)",
    "Operating cost": "Running cost",
    "Capital cost": "Capital",
    "Cumulative NPV": "Sum so far",
}


def volume_over_capacity(state: Equilibrium) -> Floats:
    """In pce, at each link's busiest time of day. NaN where a link has no capacity."""
    return np.where(state.network.links.capacity > 0, state.ratio, np.nan)


def delay_share(state: Equilibrium) -> Floats:
    """The part of each link's travel time that is due to traffic."""
    empty = state.network.links.time(0.0)
    return 1 - np.divide(empty, state.time, out=np.ones(len(empty)), where=state.time > 0)


def trips_made(state: Equilibrium) -> Floats:
    """By row of the demand, the trips that use a link."""
    return state.trips * state.network.demand.routed


def link_names(network: Network) -> pd.DataFrame:
    """The columns that say which link a row is."""
    links, nodes = network.links, network.nodes.ids
    columns = {"link_id": links.ids, "name": links.name}
    columns |= {"from_node_id": nodes[links.tail], "to_node_id": nodes[links.head]}
    if not any(links.name):
        del columns["name"]
    return pd.DataFrame(columns)


def flow_parts(state: Equilibrium) -> dict[str, Floats]:
    """The columns that split the flow by class and by time of day. None in the simple model."""
    classes, times, parts = state.network.classes.ids, state.network.times.ids, {}
    if len(classes):
        parts["pce_flow"] = state.pce_flow
    parts |= {f"class_flow_{name}": state.class_flow[k] for k, name in enumerate(classes)}
    return parts | {f"time_flow_{name}": state.by_time[t].flow for t, name in enumerate(times)}


def toll_parts(network: Network) -> dict[str, Floats]:
    """The tolls of each time of day, where they differ."""
    times = network.times.ids if network.links.time_toll.size else ()
    return {f"toll_{name}": network.tolls[t] for t, name in enumerate(times)}


def link_table(
    state: Equilibrium, baseline: Equilibrium | None = None, **more: np.ndarray
) -> pd.DataFrame:
    """A row a link, in input order: `more` columns, flow, its change from a baseline, time."""
    table = link_names(state.network).assign(**more, flow=state.flow)
    if baseline is not None:
        before = np.pad(baseline.flow, (0, len(state.flow) - len(baseline.flow)))
        table = table.assign(baseline_flow=before, flow_change=state.flow - before)
    return table.assign(
        time=state.time,
        free_flow_time=state.network.links.free_flow_time,
        capacity=state.network.links.capacity,
        volume_over_capacity=volume_over_capacity(state),
        **flow_parts(state),
        **toll_parts(state.network),
    )


def headings(network: Network) -> dict[str, str]:
    """Headings with units for the usual column names. Other columns keep their names."""
    flow, capacity = words.flow_unit(network), words.capacity_unit(network)
    time, money = network.units.time_label, words.money_unit(network)
    return {
        **{f"class_flow_{name}": f"Flow, {name}" for name in network.classes.ids},
        **{f"time_flow_{name}": f"Flow, {name}" for name in network.times.ids},
        **{f"toll_{name}": f"Toll, {name} ({money})" for name in network.times.ids},
        **{f"time_toll_{name}": f"Toll, {name} ({money})" for name in network.times.ids},
        "pce_flow": f"Flow (PCE{words.a_day(network)})",
        "link_id": "Link",
        "name": "Name",
        "from_node_id": "From",
        "to_node_id": "To",
        "link_type": "Type",
        "penalty": f"Penalty ({time})",
        "flow": f"Flow ({flow})",
        "baseline_flow": f"Flow before ({flow})",
        "optimum_flow": f"Flow at system optimum ({flow})",
        "flow_change": f"Change in flow ({flow})",
        "time": f"Travel time ({time})",
        "free_flow_time": f"Free-flow time ({time})",
        "capacity": f"Capacity ({capacity})",
        "added_capacity": f"Added capacity ({capacity})",
        "max_added_capacity": f"Maximum added capacity ({capacity})",
        "added_lanes": "Added lanes",
        "unit_cost": "Cost per unit of capacity",
        "spending": "Spending",
        "volume_over_capacity": "Peak V/C" if len(network.times) > 1 else "V/C",
        "toll": f"Toll ({money})",
        "max_toll": f"Maximum toll ({money})",
        "revenue": f"Revenue ({words.money_a_period(network)})",
    }


def with_file_headings(table: pd.DataFrame) -> pd.DataFrame:
    """A table whose columns have readers' headings, as its CSV file names them."""
    shown = "|".join(map(re.escape, _IN_FILES))
    return table.rename(columns=lambda name: re.sub(shown, lambda m: _IN_FILES[m[0]], name))


def is_money(heading: str, network: Network) -> bool:
    """Whether a column or a tooltip's line holds money: its unit says so."""
    units = {
        words.money_unit(network),
        str(network.choices.get("sequence_money")),
        "money units",
        "cost units",
    }
    names = "|".join(re.escape(unit) for unit in units if not words.is_time(unit))
    return bool(re.search(rf"\((million )?({names})(\)| per | for |,)", heading))


def cell_text(value: object, heading: str, network: Network, digits: int = 4) -> str:
    if not isinstance(value, float):
        return str(value)
    return words.money(value) if is_money(heading, network) else words.number(value, digits)
