"""Weighted points gathered into compact groups, in the same way on every run."""

import numpy as np
import scipy

from netdesign.model.arrays import Floats, Ints

_ROUNDS = 10


def centres(places: Floats, weights: Floats, group: Ints, count: int = 0) -> Floats:
    """Each group's centre of weight; NaN for one that has none."""
    total, *sums = (np.bincount(group, weights * of, count) for of in (1.0, *places.T))
    return np.column_stack(sums) / np.where(total > 0, total, np.nan)[:, None]


def cluster(places: Floats, weights: Floats, count: int) -> Ints:
    """Each point's group, of `count` or fewer. Weights are above zero.

    The group with most weight x distance from its centre is halved until there are enough, so
    groups are small where the weight is dense. Lloyd's rounds then make them round.
    """

    def spread(members: Ints) -> tuple[float, Floats]:
        offsets = places[members] - np.average(places[members], axis=0, weights=weights[members])
        return float(weights[members] @ np.hypot(*offsets.T)), offsets

    groups = [np.arange(len(places))]
    spreads = [spread(groups[0])[0]]
    while len(groups) < count and max(spreads) > 0:
        members = groups[widest := int(np.argmax(spreads))]
        offsets = spread(members)[1]
        beyond = offsets @ np.linalg.eigh(offsets.T * weights[members] @ offsets)[1][:, -1] > 0
        if beyond.all() or not beyond.any():
            spreads[widest] = 0.0
            continue
        groups[widest : widest + 1] = halves = [members[~beyond], members[beyond]]
        spreads[widest : widest + 1] = [spread(half)[0] for half in halves]
    group = np.empty(len(places), dtype=np.int64)
    for number, members in enumerate(groups):
        group[members] = number
    for _ in range(_ROUNDS):
        nearest = scipy.spatial.KDTree(centres(places, weights, group)).query(places)[1]
        group = np.unique(nearest, return_inverse=True)[1]
    return group
