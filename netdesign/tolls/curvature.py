"""A quadratic model of social cost in the tolls of all links, while the used routes stay the same.

Flows answer a toll change c by -W W' c, where the columns of W span the swaps and W' D W = I. The
Hessian of social cost is then W (W' H W) W', with H the curvature of each link's total time.
"""

import numpy as np
from scipy import linalg

from netdesign.model.arrays import Floats, Ints
from netdesign.tolls.problem import Scheme, TollTrial

_MOST_SWAPS = 1200  # past it the model uses a sample, which only makes its steps longer
_MOST_ENTRIES = 20_000_000


class Curvature:
    """Holds a factor F with Hessian = F F', over the links whose flow can move."""

    def __init__(self, trial: TollTrial) -> None:
        links, flow = trial.state.network.links, trial.state.flow
        swaps = trial.gradients.by_time[0].swap_matrix()
        moving = np.unique(swaps.indices)
        self._row = np.full(len(links), len(moving))
        self._row[moving] = np.arange(len(moving))
        self._factor: Floats = np.zeros((len(moving) + 1, 1))
        if not len(moving):
            return
        most = min(_MOST_SWAPS, _MOST_ENTRIES // len(moving))
        basis = swaps[:, :: -(-swaps.shape[1] // most)].tocsr()[moving].toarray()
        slope = trial.gradients.by_time[0].slope[moving]
        basis /= np.sqrt(slope @ basis**2)
        upper, pivots, rank, _ = linalg.lapack.dpstrf(basis.T @ (slope[:, None] * basis), tol=1e-10)
        basis = basis[:, pivots[:rank] - 1]
        span = linalg.solve_triangular(
            upper[:rank, :rank], basis.T, trans="T", check_finite=False
        ).T

        used = moving[~links.constant[moving]]
        bend = np.zeros(len(links))
        bend[used] = links.curve(links.ratio(flow)).bend[used] / links.capacity[used] ** 2
        exact = 2 * slope + ((flow + trial.link_gradient) * bend)[moving]
        inner = span.T @ (np.maximum(exact, 0.5 * slope)[:, None] * span)
        root = np.linalg.cholesky(inner + 1e-9 * np.trace(inner) / rank * np.eye(rank))
        self._factor = np.vstack([span @ root, np.zeros(rank)])

    def of_links(self, links: Ints) -> Floats:
        """A row for each link; the product of two rows is their entry in the Hessian."""
        return self._factor[self._row[links]]

    def of_prices(self, scheme: Scheme) -> Floats:
        """The second derivative with respect to each price."""
        rows = np.zeros((len(scheme), self._factor.shape[1]))
        np.add.at(rows, scheme.price, self.of_links(scheme.links))
        return (rows**2).sum(axis=1)
