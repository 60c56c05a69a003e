"""Model against count: the measures of fit, and which counts are of one road."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from netdesign.calibration.trip_ends import modelled_hours
from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.state import routes_of
from netdesign.model import Counts, Network
from netdesign.model.arrays import Floats, Ints
from netdesign.model.counts import ALL

GOOD_GEH, GOOD_SHARE = 5.0, 0.85  # UK guidance: under 5 on 85 % of counts
_LONGEST_PEAK = 4.0  # hours: up to here a count is taken as so many like hours
_ROUTES_AT_ONCE = 100_000


class Fit(NamedTuple):
    """How well the model meets some counts."""

    counts: int
    rmse_percent: float  # the root mean square error over the mean count
    bias_percent: float  # the model's total against that of the counts
    geh_share: float | None  # of the hourly counts, those with a GEH under 5


def fit_of(network: Network, model: Floats) -> Fit | None:
    """Over the counts that have a model value; None if there is no traffic in them."""
    known = ~np.isnan(model)
    count, error = network.counts.volume[known], (model - network.counts.volume)[known]
    if not count.any():
        return None
    hourly = (values := geh(network, model))[~np.isnan(values)]
    return Fit(
        len(count),
        float(100 * np.sqrt(np.mean(error**2)) / count.mean()),
        float(100 * error.sum() / count.sum()),
        float(np.mean(hourly < GOOD_GEH)) if len(hourly) else None,
    )


def geh(network: Network, model: Floats) -> Floats:
    """By count, for an average hour of it. NaN for a daily count, where GEH means nothing."""
    counts = network.counts
    hours = np.append(network.times.hours, modelled_hours(network))[counts.time_of_day]
    hours[(hours > _LONGEST_PEAK) | exceed_capacity(network)] = np.nan
    total = np.maximum(model + counts.volume, 1e-300)
    return np.sqrt(2 * (model - counts.volume) ** 2 / total / hours)


def exceed_capacity(network: Network) -> bool:
    """Whether the counts are so far above capacity that they must be of a longer period."""
    counts, links, hours = network.counts, network.links, network.times.hours
    ratio = links.ratio(np.ones(len(links)))[counts.link] * counts.volume
    ratio /= np.where(counts.opposite >= 0, 2, 1)
    ratio /= np.append(hours, hours.sum() or 1.0)[counts.time_of_day]
    known = (links.capacity[counts.link] > 1) & ~links.constant[counts.link]
    return bool(known.any() and np.median(ratio[known]) > 2.5)


def counted_flows(state: Equilibrium) -> Floats:
    """By count, the vehicles that the model has there."""
    counts = state.network.counts
    flows = np.array([part.class_flow for part in state.by_time])
    flows = np.concatenate([flows, flows.sum(axis=0, keepdims=True)])
    flows = np.concatenate([flows, flows.sum(axis=1, keepdims=True)], axis=1)
    flows = np.pad(flows, ((0, 0), (0, 0), (0, 1)))  # so that -1 is all times, all classes, no link
    group = counts.time_of_day, counts.user_class
    return flows[*group, counts.link] + flows[*group, counts.opposite]


def count_shares(state: Equilibrium, counts: Counts) -> csr_array:
    """A row a count, with the share of each demand row's trips that it counts."""
    demand, size = state.network.demand, len(state.flow)
    links, count = np.r_[counts.link, counts.opposite], np.tile(np.arange(len(counts)), 2)
    entries = [np.empty((3, 0))]
    for time, part in enumerate(state.by_time):
        now = (links >= 0) & np.isin(counts.time_of_day[count], (ALL, time))
        sees = csr_array((np.ones(now.sum()), (links[now], count[now])), (size, len(counts)))
        routes = routes_of(part)
        row, share = routes.layout.pairs.row[routes.pair_of_route()], routes.shares().data
        row = row if part is state else demand.at_time(time)[0][row]
        used = np.flatnonzero(share)
        for first in range(0, len(used), _ROUTES_AT_ONCE):
            chosen = used[first : first + _ROUTES_AT_ONCE]
            seen = (routes.incidence(chosen) @ sees).tocoo()
            route, wanted = chosen[seen.row], counts.user_class[seen.col]
            is_counted = (wanted == ALL) | (wanted == demand.user_class[row[route]])
            entries.append(np.array([seen.data * share[route] * is_counted, seen.col, row[route]]))
    values, *places = np.concatenate(entries, axis=1)
    return csr_array((values, np.array(places, dtype=np.int64)), (len(counts), len(demand)))


def roads_of(network: Network) -> Ints:
    """A number for each count, the same for all that are on one road in either direction."""
    from scipy.sparse.csgraph import connected_components

    counts, links = network.counts, network.links
    ends = np.sort([links.tail, links.head], axis=0).astype(np.int64)
    road = np.unique(ends[0] << 32 | ends[1], return_inverse=True)[1]
    both = counts.opposite >= 0
    pairs = np.c_[[counts.link[both], counts.opposite[both]], _carriageways(network, road)]
    joined = coo_array((np.ones(pairs.shape[1]), road[pairs]), (len(links), len(links)))
    labels = connected_components(joined, directed=False)[1]
    return np.unique(labels[road[counts.link]], return_inverse=True)[1]


def _carriageways(network: Network, road: Ints) -> Ints:
    """Pairs of counted one-way links that lie side by side and run against each other."""
    links, nodes = network.links, network.nodes
    counted = np.unique(network.counts.link)
    counted = counted[np.bincount(road)[road[counted]] == 1]
    latitude = np.fmax.reduce(nodes.y) if network.crs == "EPSG:4326" else 0.0
    place = np.cos(np.radians(latitude)) * nodes.x + 1j * nodes.y
    start, end = place[links.tail[counted]], place[links.head[counted]]
    along, middle = end - start, (start + end) / 2
    apart = np.abs(middle[:, None] - middle)
    against = (along[:, None] * along.conj()).real < -0.8 * np.outer(abs(along), abs(along))
    apart[~(against & (apart < np.add.outer(abs(along), abs(along))))] = np.inf
    near = np.flatnonzero(np.isfinite(apart).any(axis=1))
    return counted[np.array([near, apart[near].argmin(axis=1) if len(near) else near])]
