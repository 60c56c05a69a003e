"""Link tables. Columns have the names that files and `--json` use; `headings` has the readers'."""

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.views.words import money_unit


def volume_over_capacity(state: Equilibrium) -> Floats:
    capacity = state.network.links.capacity
    return np.divide(state.flow, capacity, out=np.full(len(capacity), np.nan), where=capacity > 0)


def delay_share(state: Equilibrium) -> Floats:
    """The part of each link's travel time that is due to traffic."""
    empty = state.network.links.time(0.0)
    return 1 - np.divide(empty, state.time, out=np.ones(len(empty)), where=state.time > 0)


def link_names(network: Network) -> pd.DataFrame:
    """The columns that say which link a row is."""
    links, nodes = network.links, network.nodes.ids
    columns = {"link_id": links.ids, "name": links.name}
    columns |= {"from_node_id": nodes[links.tail], "to_node_id": nodes[links.head]}
    if not any(links.name):
        del columns["name"]
    return pd.DataFrame(columns)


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
    )


def headings(network: Network) -> dict[str, str]:
    """Headings with units for the usual column names. Other columns keep their names."""
    flow, time, money = network.units.flow_label, network.units.time_label, money_unit(network)
    return {
        "link_id": "Link",
        "name": "Name",
        "from_node_id": "From",
        "to_node_id": "To",
        "link_type": "Type",
        "flow": f"Flow ({flow})",
        "baseline_flow": f"Flow before ({flow})",
        "optimum_flow": f"Flow at optimum ({flow})",
        "flow_change": f"Change ({flow})",
        "time": f"Time ({time})",
        "free_flow_time": f"Free-flow time ({time})",
        "capacity": f"Capacity ({flow})",
        "added_capacity": f"Added capacity ({flow})",
        "max_added_capacity": f"Most to add ({flow})",
        "added_lanes": "Added lanes",
        "unit_cost": "Price of a unit of capacity",
        "spending": "Spending",
        "volume_over_capacity": "V/C",
        "toll": f"Toll ({money})",
        "max_toll": f"Highest toll ({money})",
        "revenue": f"Revenue ({money})",
    }
