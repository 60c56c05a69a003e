"""Adjusting trips to counts through the equilibrium.

Each row's trips are the prior's times exp(change). The change is the sum of a few broad terms (such
as all trips, a class or a time of day), a term for its origin and one for its destination, and one
of its own, which is held by relative entropy. So zeros stay zero, and a zone that is too busy is
mended as a zone before single pairs are bent.

A round takes the routes' shares from the equilibrium, as Spiess's method does, and makes one
Gauss-Newton step on the squared count errors plus the size of the change. It is solved with one
unknown a count. That form also gives, without solving again, the error on each road if its counts
were left out. The prior's weight is chosen by those errors, so only from the counts being fitted.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array, hstack

from netdesign.calibration.fit import count_shares, counted_flows
from netdesign.calibration.gravity import MEAN_TIME
from netdesign.calibration.result import trip_ends_of
from netdesign.equilibrium import Equilibrium, Solver
from netdesign.model.arrays import Floats, Ints

WORKING_GAP = 1e-5
_MOST_ROUNDS = 25
_SETTLED, _EXACT = 0.02, 1e-4  # two rounds that gain less end it: of the error, of the mean count
_FIRST_DAMPING, _MOST_DAMPING = 0.1, 10.0  # as in Levenberg and Marquardt's method
_LONGEST_STEP = 1.0  # in the logarithm of a row's trips
_MOST_OWN = np.log(10.0)  # in a row's own term
_SMALL_COUNT = 0.5  # of the mean: an error's variance grows with the count plus this
_BROAD = {True: 4.0, False: 0.25}  # a broad term's variance over a zone's, by `network.estimated`
_OWN_PARTS = (0.1, 1.0, 10.0)  # how much the rows' own terms explain, against the zones'
_WEIGHTS = np.geomspace(1e-3, 0.5, 10)  # the prior's: the counts' variance over its own
_ROADS_A_WEIGHT = 300  # a few roads cannot show that their counts deserve little trust
_AS_GOOD = 1.01  # of choices whose errors are this close, the one nearest the prior is taken
# Later rounds have seen every count, which flatters a low weight. They must do clearly better.
_CHOOSING_ROUNDS, _CLEARLY_BETTER = (0, 2, 4, 6), 0.95

Choice = tuple[float, float]  # the prior's weight, and the part of the rows' own terms


def adjusted(
    prior: Equilibrium, shares: csr_array, counted: Floats, roads: Ints, halted: Callable[[], bool]
) -> Iterator[Equilibrium]:
    """The equilibrium after each round that improves the fit.

    The prior has fixed trips, and `shares` are its own. A count that is NaN is left out.
    """
    network, solver, used = prior.network, Solver(prior), np.flatnonzero(~np.isnan(counted))
    shares, counted, roads = shares[used], counted[used], roads[used]
    counts, (terms, of_zones) = network.counts.take(used), _terms(prior)
    scale = 1 / np.sqrt(counted / counted.mean() + _SMALL_COUNT)

    def misfit(flows: Floats) -> float:
        return float(np.sqrt(np.mean((scale * (counted - flows)) ** 2)) / counted.mean())

    trips = network.demand.volume
    flows = shares @ trips
    if not flows.any():
        return
    if network.estimated:  # its level is only a guess
        trips = trips * counted.sum() / flows.sum()
    base, change, damping, error = trips, np.zeros(len(trips)), _FIRST_DAMPING, misfit(flows)
    choice: Choice | None = None
    idle = 0
    for done in range(_MOST_ROUNDS):
        if halted():
            return
        slopes = csr_array(shares * scale[:, None] * trips)
        missing = scale * (counted - shares @ trips)
        by_term = slopes @ terms
        common, own = (by_term @ by_term.T).toarray(), (slopes @ shares.T).toarray() * scale
        if done == 0:
            size = by_term[:, of_zones:].power(2).sum() / len(own)
            unit = size / own.diagonal().mean()
        common, own = common / size, own * unit / size
        if done in _CHOOSING_ROUNDS:
            errors = _left_out_errors(common, own, missing + slopes @ change, roads)
            choice = _chosen(errors, choice)
        assert choice is not None
        weight, part = choice
        # What the damping has above the weight holds the trips where they are, not at the prior.
        held = max(weight, damping)
        back = change * weight / held
        system = common + part * own + held * (1 + part) * np.eye(len(own))
        pull = np.linalg.solve(system, missing + slopes @ back) / size
        step = np.clip(part * unit * (shares.T @ (scale * pull)), -_MOST_OWN, _MOST_OWN)
        step = np.clip(step + terms @ (by_term.T @ pull) - back, -_LONGEST_STEP, _LONGEST_STEP)
        demand = network.demand.replace(volume=base * np.exp(change + step))
        state = solver.solve(network.replace(demand=demand), gap=WORKING_GAP, halted=halted)
        if halted():
            return
        gain = error - misfit(counted_flows(state)[used])
        if gain > 0:
            yield state
        idle = idle + 1 if abs(gain) < _SETTLED * error + _EXACT else 0
        if (idle > 1 and done >= _CHOOSING_ROUNDS[1]) or damping > _MOST_DAMPING:
            return
        if gain > 0:
            change, trips, error = change + step, demand.volume, error - gain
            shares = count_shares(state, counts)
        damping = damping / 2 if gain > 0 else 4 * held


def _terms(prior: Equilibrium) -> tuple[csr_array, int]:
    """A column for each term that rows share, scaled by its spread; and where the zones' begin."""
    network = prior.network
    demand, external = network.demand, network.zones.external
    rows = np.arange(len(demand))

    def columns(group: Ints, variance: float) -> csr_array:
        return csr_array((np.full(len(rows), np.sqrt(variance)), (rows, group)))

    outside = external[demand.origin].astype(int) + external[demand.destination]
    groups = [group for group in (demand.user_class, demand.time_of_day, outside) if group.any()]
    broad = [columns(group, _BROAD[network.estimated]) for group in (0 * rows, *groups)]
    if network.estimated:  # so are its trips' lengths, and how many of them return
        leaving, arriving = trip_ends_of(prior) + 1e-9
        surplus = (leaving - arriving) / (leaving + arriving)
        lengths = _lengths(prior) * (outside == 0) * demand.routed
        lengths *= MEAN_TIME not in network.choices
        broad.append(csr_array(np.c_[lengths, surplus[demand.origin], surplus[demand.destination]]))
    zones = [columns(demand.origin, 1.0), columns(demand.destination, 1.0)]
    return csr_array(hstack(broad + zones)), sum(part.shape[1] for part in broad)


def _lengths(prior: Equilibrium) -> Floats:
    """By row, how long its trips are: with a mean of 0 and a spread of 1 over all trips."""
    share = prior.trips / prior.trips.sum()
    length = np.log1p(prior.pair_cost / (share @ prior.pair_cost or 1.0))
    length -= share @ length
    return length / max(np.sqrt(share @ length**2), 0.1)


def _left_out_errors(
    common: Floats, own: Floats, wanted: Floats, roads: Ints
) -> dict[Choice, float]:
    """For each choice, how badly each road's counts are told by those of the other roads."""
    sizes, order = np.bincount(roads), np.argsort(roads, kind="stable")
    groups = [order[sizes[roads[order]] == n].reshape(-1, n) for n in np.unique(sizes[sizes > 0])]
    errors = {}
    for part in _OWN_PARTS:
        values, vectors = np.linalg.eigh(common + part * own)
        along = vectors.T @ wanted
        for weight in _WEIGHTS[np.count_nonzero(sizes) / _ROADS_A_WEIGHT >= _WEIGHTS]:
            inverse = 1 / (np.maximum(values, 0) + weight * (1 + part))
            pull, squares = vectors @ (inverse * along), 0.0
            for group in groups:
                block = (vectors[group] * inverse) @ vectors[group].transpose(0, 2, 1)
                squares += np.sum(np.linalg.solve(block, pull[group][..., None]) ** 2)
            errors[float(weight), part] = float(np.sqrt(squares))
    return errors


def _chosen(errors: dict[Choice, float], before: Choice | None) -> Choice:
    least = min(errors.values())
    if before and least >= _CLEARLY_BETTER * errors[before]:
        return before
    good = [choice for choice, error in errors.items() if error <= _AS_GOOD * least]
    return max(good, key=lambda choice: (choice[0], -errors[choice]))
