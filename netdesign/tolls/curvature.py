"""A quadratic model of a goal in the tolls of all links, while the used routes stay the same.

Flows answer a toll change c by -W W' c, where the columns of W span the swaps and W' D W = I. The
Hessian of social cost is then W (W' H W) W', with H the curvature of each link's total time, and
that of minus the revenue is about 2 W W'. The model only guides a search, so it takes all classes
as one, and a few random mixes of pairs in place of every pair whose trips respond.
"""

import numpy as np
from scipy import linalg, sparse

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.state import routes_of
from netdesign.model.arrays import Floats, Ints
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial

_MOST_SWAPS = 1200  # past it the model uses a sample, which only makes its steps longer
_MOST_ENTRIES = 20_000_000
_MIXES = 32


def _trip_columns(state: Equilibrium) -> Floats:
    """A row a link. Times its transpose, it estimates the flow that costs deter on fixed routes."""
    network, rows = state.network, state.network.responsive
    if not len(rows):
        return np.zeros((len(network.links), 0))
    known, softness = routes_of(state), np.zeros(len(network.demand))
    softness[rows] = network.demand_curves.softness(state.trips[rows])
    softness *= network.weights.pce[network.demand.user_class]
    size = np.sqrt(softness[known.layout.pairs.row] / _MIXES)
    mixes = np.random.default_rng(0).choice([-1.0, 1.0], (_MIXES, len(size))) * size
    loads = [known.load(mix) for mix in np.ascontiguousarray(mixes @ known.shares())]
    return np.array([known.layout.by_link(load).sum(axis=0) for load in loads]).T


def _factor(trial: TollTrial, time: int) -> tuple[Ints, Floats]:
    """For one time of day, F with Hessian = F F', and each link's row in it."""
    state, sensitivity = trial.state.by_time[time], trial.gradients.by_time[time]
    links, flow = state.network.links, state.pce_flow
    swaps, trips = sensitivity.swap_matrix(), _trip_columns(state)
    moving = np.union1d(swaps.indices, np.flatnonzero(trips.any(axis=1)))
    row = np.full(len(links), len(moving))
    row[moving] = np.arange(len(moving))
    if not len(moving):
        return row, np.zeros((1, 1))
    most = min(_MOST_SWAPS, _MOST_ENTRIES // len(moving))
    swaps = sparse.csr_array(swaps[:, :: -(-swaps.shape[1] // most) or 1])
    basis, slope = np.hstack([swaps[moving].toarray(), trips[moving]]), sensitivity.slope[moving]
    own = np.repeat([0.0, 1.0], [swaps.shape[1], trips.shape[1]])  # of the demand curves
    size = np.maximum(slope @ basis**2 + own, 1e-300)
    basis /= np.sqrt(size)
    gram = basis.T @ (slope[:, None] * basis) + np.diag(own / size)
    upper, pivots, rank, _ = linalg.lapack.dpstrf(gram, tol=1e-10)
    basis = basis[:, pivots[:rank] - 1]
    span = linalg.solve_triangular(upper[:rank, :rank], basis.T, trans="T", check_finite=False).T

    weight = trial.state.network.times.weight[time]
    inner = 2 * (trial.pull + weight * (not trial.goal.welfare)) * np.eye(rank)
    if trial.goal.welfare:
        used = moving[~links.constant[moving]]
        bend = np.zeros(len(links))
        bend[used] = links.curve(links.ratio(flow)).bend[used] / links.capacity[used] ** 2
        # With W' D W = I, one of the two slopes in H is the identity.
        rest = slope + ((flow + sensitivity.cost_gradient()) * bend)[moving]
        inner += weight * (np.eye(rank) + span.T @ (np.maximum(rest, -0.5 * slope)[:, None] * span))
    root = np.linalg.cholesky(inner + (1e-9 * np.trace(inner) / rank + 1e-300) * np.eye(rank))
    return row, np.vstack([span @ root, np.zeros(rank)])


class Curvature:
    def __init__(self, trial: TollTrial) -> None:
        self._factors = [_factor(trial, time) for time in range(len(trial.state.by_time))]
        self._by_time = trial.scheme.times > 1

    def of_links(self, links: Ints) -> list[Floats]:
        """For each time that has its own prices, a row a link. Two rows multiply to the Hessian."""
        parts = [factor[row[links]] for row, factor in self._factors]
        return parts if self._by_time else [np.hstack(parts)]

    def _of_groups(self, scheme: Scheme) -> list[Floats]:
        parts = []
        for by_link in self.of_links(scheme.links):
            parts.append(np.zeros((scheme.groups, by_link.shape[1])))
            np.add.at(parts[-1], scheme.group, by_link)
        return parts

    def of_prices(self, scheme: Scheme) -> Floats:
        """The second derivative with respect to each price."""
        return np.array([(rows**2).sum(axis=1) for rows in self._of_groups(scheme)]).T.ravel()

    def hessian(self, scheme: Scheme) -> Floats:
        hessian = np.zeros((len(scheme), len(scheme)))
        for time, rows in enumerate(self._of_groups(scheme)):
            hessian[time :: scheme.times, time :: scheme.times] = rows @ rows.T
        return hessian
