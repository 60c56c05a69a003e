"""Reading a networkx graph: edges are links, and attributes are columns.

Trips are in `graph.graph["demand"]`, as {(origin, destination): trips}, or come from a file.
"""

from collections.abc import Mapping
from typing import Any

from netdesign.formats import limits
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table, from_records
from netdesign.formats.meaning.columns import key
from netdesign.formats.meaning.places.coordinates import crs_name
from netdesign.model.errors import InputError


def read_graph(graph: Any) -> list[Table]:
    """A graph's edges, nodes and trips. An undirected edge is a two-way road."""
    limits.check_limit("The graph", graph.number_of_edges(), limits.MAX_LINKS, "edges")
    directed = graph.is_directed()
    edges = [
        {"directed": directed, **_columns(data), "from_node_id": tail, "to_node_id": head}
        for tail, head, data in graph.edges(data=True)
    ]
    nodes = [{**_columns(data), "node_id": node} for node, data in graph.nodes(data=True)]
    tables = [
        from_records("The graph's edges", edges, row_word="edge", kind="links"),
        from_records("The graph's nodes", nodes, row_word="node", kind="nodes"),
    ]
    if graph.graph.get("crs"):
        tables[0].stated = Stated(crs=crs_name(str(graph.graph["crs"])))
    if (demand := graph.graph.get("demand")) is not None:
        is_pairs = isinstance(demand, Mapping) and all(
            isinstance(pair, tuple) and len(pair) == 2 for pair in demand
        )
        if not is_pairs:
            raise InputError("The graph's demand must be {(origin, destination): trips}.")
        pairs = [{"origin": o, "destination": d, "trips": n} for (o, d), n in demand.items()]
        if pairs:
            tables.append(from_records("The graph's demand", pairs, row_word="pair", kind="demand"))
    return tables


def _columns(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """Attributes as cells. `pos` is networkx's customary place for coordinates."""
    cells = {str(name): value for name, value in attributes.items()}
    if hasattr(place := cells.get("pos", ()), "__len__") and len(place) == 2:
        cells |= {"x": place[0], "y": place[1]}
    for name, value in cells.items():
        if key(name) == "geometry":
            cells[name] = getattr(value, "wkt", value)
    return cells
