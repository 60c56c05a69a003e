"""Runs in AequilibraE's own environment: solves input.npz and writes output.json. See peers.py."""

import json
import time
from pathlib import Path

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

given = np.load("input.npz")
columns = {name: given[name] for name in ("a_node", "b_node", "capacity", "time", "alpha", "beta")}
ids = np.arange(1, len(given["time"]) + 1)


def traffic_class(number: int) -> TrafficClass:
    graph, fixed = Graph(), given["fixed"][number]
    graph.network = pd.DataFrame({"link_id": ids, "direction": 1, "fixed": fixed, **columns})
    graph.prepare_graph(given["zones"].astype(np.int64))
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(bool(given["blocked"]))
    matrix, name = AequilibraeMatrix(), f"class{number}"
    matrix.create_empty(zones=len(given["zones"]), matrix_names=[name], memory_only=True)
    matrix.index[:] = given["zones"]
    matrix.matrices[:, :, 0] = given["trips"][number]
    matrix.computational_view([name])
    traffic = TrafficClass(name, graph, matrix)
    traffic.set_pce(float(given["pce"][number]))
    if fixed.any():
        traffic.set_fixed_cost("fixed")
    return traffic


assignment = TrafficAssignment()
assignment.set_classes([traffic_class(number) for number in range(len(given["pce"]))])
assignment.set_vdf("BPR")
assignment.set_vdf_parameters({"alpha": "alpha", "beta": "beta"})
assignment.set_capacity_field("capacity")
assignment.set_time_field("time")
assignment.set_algorithm("bfw")
assignment.max_iter, assignment.rgap_target = int(given["iterations"]), float(given["gap"])
began = time.perf_counter()
assignment.execute()
seconds = time.perf_counter() - began

flow = assignment.results()["PCE_tot"].reindex(ids).fillna(0.0).tolist()
answer = {"seconds": seconds, "gap": float(assignment.assignment.rgap), "flow": flow}
Path("output.json").write_text(json.dumps(answer))
