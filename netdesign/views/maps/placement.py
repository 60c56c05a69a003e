"""Positions for nodes that have no coordinates, from their distances along the links."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from netdesign.model import Network
from netdesign.model.arrays import Floats, Ints

_PIVOTS = 80
_WORK = 12_000_000  # node-to-pivot terms that the refinement may visit in all


def _edges(network: Network) -> tuple[Ints, Ints, Floats]:
    """Each joined pair of nodes once, with a length that is neither tiny nor huge."""
    links = network.links
    ends, first = np.unique(np.sort([links.tail, links.head], axis=0), axis=1, return_index=True)
    known = np.isfinite(links.length).all() and np.ptp(links.length) > 0
    length = (links.length if known else links.free_flow_time)[first]
    typical = np.median(length[length > 0]) if (length > 0).any() else 1.0
    spread = 1.0 if len(first) < 30 else 4.0  # a small example reads best with even links
    return ends[0], ends[1], np.clip(length / typical, 1 / spread, spread)


def lay_out(network: Network) -> Floats:
    """Pivot scaling (Brandes and Pich, 2007), then stress reduction over links and pivots."""
    size = len(network.nodes)
    tail, head, length = _edges(network)
    graph = csr_array((length, (tail, head)), shape=(size, size))
    used = np.zeros(size, dtype=bool)
    used[tail] = used[head] = True
    pivots, rows, nearest = [], [], np.where(used, np.inf, -1.0)
    for _ in range(min(_PIVOTS, int(used.sum()))):
        pivots.append(int(np.argmax(nearest)))
        rows.append(csgraph.dijkstra(graph, directed=False, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    apart = np.array(rows).T
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    square = apart[used] ** 2
    square = square - square.mean(axis=0) - square.mean(axis=1)[:, None] + square.mean()
    axes = np.linalg.eigh(square.T @ square)[1][:, ::-1][:, :2]
    points = np.random.default_rng(0).normal(0, 1e-2, size) * 1j
    flat = square @ axes
    flat *= apart.max() / max(np.ptp(flat[:, 0]), 1e-12)
    points[used] += flat[:, 0] + 1j * flat[:, -1]

    # A pivot stands for all the nodes around it, so it pulls harder than one node would.
    start, end = np.r_[tail, head], np.r_[head, tail]
    length = np.r_[length, length]
    pull = np.divide(used.sum() / len(pivots), apart**2, out=np.zeros_like(apart), where=apart > 0)
    pull = np.minimum(pull, 1.0)
    total = pull.sum(axis=1) + np.bincount(start, length**-2, size) + 1e-12
    for _ in range(min(150, _WORK // apart.size)):
        wanted = (pull * _at_distance(points[:, None], points[pivots], apart)).sum(axis=1)
        np.add.at(wanted, start, length**-2 * _at_distance(points[start], points[end], length))
        points += 0.8 * (wanted / total - points)
    if points[tail[0]].real > points[used].real.mean():
        points = -points  # the first link starts on the left
    return np.where(used[:, None], np.stack([points.real, points.imag], axis=1), np.nan)


def _at_distance(points: np.ndarray, anchors: np.ndarray, distance: Floats) -> np.ndarray:
    offset = points - anchors
    return anchors + offset * (distance / (np.abs(offset) + 1e-12))


def fill_gaps(network: Network, points: Floats) -> Floats:
    """Put each node without coordinates among its neighbours that have them."""
    links, points = network.links, points.copy()
    start, end = np.r_[links.tail, links.head], np.r_[links.head, links.tail]
    while True:
        known = np.isfinite(points.sum(axis=1))
        reach = ~known[start] & known[end]
        if not reach.any():
            break
        total, neighbours = np.zeros_like(points), np.bincount(start[reach], minlength=len(points))
        np.add.at(total, start[reach], points[end[reach]])
        points[neighbours > 0] = total[neighbours > 0] / neighbours[neighbours > 0, None]
    points[start[~known[start]]] = np.nanmin(points, axis=0)
    return points
