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
graph = Graph()
graph.network = pd.DataFrame({"link_id": ids, "direction": 1, **columns})
graph.prepare_graph(given["zones"].astype(np.int64))
graph.set_graph("time")
graph.set_blocked_centroid_flows(bool(given["blocked"]))

matrix = AequilibraeMatrix()
matrix.create_empty(zones=len(given["zones"]), matrix_names=["trips"], memory_only=True)
matrix.index[:] = given["zones"]
matrix.matrices[:, :, 0] = given["trips"]
matrix.computational_view(["trips"])

assignment = TrafficAssignment()
assignment.set_classes([TrafficClass("car", graph, matrix)])
assignment.set_vdf("BPR")
assignment.set_vdf_parameters({"alpha": "alpha", "beta": "beta"})
assignment.set_capacity_field("capacity")
assignment.set_time_field("time")
assignment.set_algorithm("bfw")
assignment.max_iter, assignment.rgap_target = 20_000, float(given["gap"])
began = time.perf_counter()
assignment.execute()
seconds = time.perf_counter() - began

flow = assignment.results()["PCE_tot"].reindex(ids).fillna(0.0).tolist()
answer = {"seconds": seconds, "gap": float(assignment.assignment.rgap), "flow": flow}
Path("output.json").write_text(json.dumps(answer))
