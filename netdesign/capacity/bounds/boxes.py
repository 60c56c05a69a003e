"""A valid lower bound on all designs within a box of added capacity.

An equilibrium has a Beckmann value no higher than that of any reference flow at the same
capacities. The reference's value is convex in each capacity, so its secant over the box lies above
it, and "Beckmann <= secant" is a convex cut that keeps every equilibrium. With the cut in the
objective under a multiplier, the best capacity is proportional to flow, and the bound is one
equilibrium. It holds for any multipliers and any reference, so those are searched freely.

The secant is convex in the reference flow. So one cut at the mean of several references is at least
as strong as all of them together, and the search moves one reference instead of collecting cuts.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from netdesign.capacity.bounds.sizing import Sized, Sizer, next_split, worth_by_time
from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium import Solver
from netdesign.model import Delay, NoRouteError, OverCapacityError
from netdesign.model.arrays import Bools, Floats
from netdesign.search.objective import weighted

_PACE = 0.3  # the part of the way that one step moves the guess
_ACCURACY = 0.01  # of the tolerance: what an unfinished equilibrium may cost the bound
_TINY = 1e-200


@dataclass(frozen=True, eq=False, slots=True)
class Box:
    """Designs between two limits, their bound, and where the search for that bound stands."""

    low: Floats
    high: Floats
    bound: float
    guess: Floats  # the design at which the relaxation is thought to be least
    multiplier: float  # of the cut
    money_weight: float  # under a budget, its multiplier
    blame: Floats  # by candidate: what its width is thought to cost the bound
    split: Floats  # of each candidate's charge among the times of day

    def share(self, added: Floats) -> Floats:
        """How far a design stands from low to high."""
        width = self.high - self.low
        return np.divide(added - self.low, width, out=np.zeros(len(width)), where=width > 0)


class Cut(NamedTuple):
    """A reference flow's Beckmann value: on the candidates at both limits, and on the rest."""

    flow: Floats  # pce an hour, with a row a time of day
    at_low: Floats
    at_high: Floats
    rest: float


class BoxBound(NamedTuple):
    """One bound, with its derivatives."""

    bound: float
    sized: Sized
    cut: Cut | None
    violation: float  # by the cut's multiplier
    overspent: float  # by the budget's multiplier
    rise: Floats  # by each candidate's capacity


class Bounder:
    """Bounds boxes, with one warm solver for the references and one for the relaxations."""

    def __init__(self, search: CapacitySearch) -> None:
        self._search, self._problem = search, search.problem
        self._references, self._relaxations = (
            Solver(search.state),
            Sizer(search.problem, search.state),
        )
        links = search.problem.links
        self._power = np.where(links.delay == Delay.POWER, links.delay_power, 4.0)

    def tighten(self, box: Box, enough: float, least_steps: int = 1) -> Box:
        """Raise a box's bound, and shave off designs that cost `enough` or more.

        Its halves carry on the search. So it goes on here only while trials lag behind the bound
        that the box came with, or a change of multipliers promises to settle it.
        """
        pace, best, before = _PACE, -math.inf, box.bound
        for step in range(1, least_steps + 6):
            try:
                trial = self._trial(box)
            except OverCapacityError:
                return box if self._carries(box.high) else replace(box, bound=math.inf)
            if trial.bound >= enough:
                return replace(box, bound=trial.bound)
            pace, best = (pace, trial.bound) if trial.bound > best else (0.7 * pace, best)
            old, box = box, _shave(self._step(box, trial, pace), trial, enough)
            promise = trial.violation * (box.multiplier - old.multiplier)
            promise += trial.overspent * (box.money_weight - old.money_weight)
            lagging = best < before - 0.1 * (enough - before)
            if step >= least_steps and not lagging and promise < enough - box.bound:
                break
        return box

    def _trial(self, box: Box) -> BoxBound:
        problem = self._problem
        gap = _ACCURACY * self._search.tolerance / (1.0 + box.multiplier)
        cut = self._cut(box, 10.0 * gap)
        multiplier, price = box.multiplier if cut else 0.0, problem.marginal_price(box.guess)
        charge = box.money_weight * price
        if cut:
            fall, width = np.maximum(cut.at_low - cut.at_high, 0.0), box.high - box.low
            charge = charge + multiplier * fall / np.where(width > 0, width, np.inf)
        options = {"beckmann": multiplier, "gap": gap}
        sized = self._relaxations.solve(
            box.low, box.high, charge, box.split, **options, halted=self._search.run.check
        )
        added = sized.added
        violation = sized.beckmann - cut.rest - _secant(box, cut, added).sum() if cut else 0.0
        spent = problem.spending(box.guess).sum() + price @ (added - box.guess)  # a tangent
        overspent = float(spent - (problem.budget or 0.0))
        bound = sized.bound + (box.money_weight * overspent + multiplier * violation)
        rise = charge - problem.hours @ worth_by_time(problem, sized.flow, added, multiplier)
        agreed = (sized.own == sized.own[0]).all(axis=0)  # else no one tangent serves all times
        rise = np.where(agreed, rise, 0.0)
        return BoxBound(float(bound), sized, cut, float(violation), overspent, rise)

    def _cut(self, box: Box, gap: float) -> Cut | None:
        """The cut that is tightest at the guess. None if no flow has a finite secant."""
        problem, design = self._problem, self._reference_design(box)
        try:
            state = self._references.solve(
                problem.built(design), gap=gap, halted=self._search.run.check
            )
        except (NoRouteError, OverCapacityError):
            return None
        hours = problem.network.times.hours[:, None] if len(problem.network.times) else 1.0
        flow = np.array([part.pce_flow[problem.candidates] for part in state.by_time]) / hours
        rest = weighted(state, "beckmann") - float(self._beckmann(flow, design).sum())
        return Cut(flow, self._beckmann(flow, box.low), self._beckmann(flow, box.high), rest)

    def _reference_design(self, box: Box) -> Floats:
        """The design at which a link's time is the guess's mix of its times at the two limits.

        A reference must fit the least capacity where that is zero or the delay has a pole.
        """
        problem, share = self._problem, box.share(box.guess)
        low, high = problem.base + box.low, problem.base + box.high
        mixed = ~self._pinned(box)
        spread = np.divide(low, high, out=np.ones(len(low)), where=mixed)
        mean = np.maximum(1.0 - share + share * spread**self._power, _TINY)
        return np.clip(low * mean ** (-1.0 / self._power) - problem.base, box.low, box.high)

    def _pinned(self, box: Box) -> Bools:
        return self._problem.links.has_pole | (self._problem.base + box.low == 0)

    def _step(self, box: Box, trial: BoxBound, pace: float) -> Box:
        """Move the guess, the multipliers and the blame towards what a trial shows."""
        guess, multiplier = box.guess + pace * (trial.sized.added - box.guess), box.multiplier
        if cut := trial.cut:
            pinned = self._pinned(box)
            unseen = 0.1 * pinned * self._stake(box, trial) if pinned.any() else 0.0
            middle = self._slack(box, cut, 0.5 * (box.low + box.high))
            blame = unseen + 0.7 * self._slack(box, cut, guess) + 0.3 * middle
            # The flows' excess Beckmann value falls as the multiplier grows, and should end up
            # equal to the slack.
            slack = float((self._slack(box, cut, trial.sized.added) + unseen).sum()) + _TINY
            excess = min(max(1.0 + trial.violation / slack, 0.25), 30.0)
            multiplier = min(max((multiplier + 1.0) * excess**pace - 1.0, 0.0), 1e5)
        else:
            blame = self._stake(box, trial)
        weight = self._next_weight(box, trial.overspent, pace)
        split = next_split(self._problem, box.split, trial.sized, pace, box.multiplier)
        bound = max(box.bound, trial.bound)
        return Box(box.low, box.high, bound, guess, multiplier, weight, blame, split)

    def _next_weight(self, box: Box, overspent: float, pace: float) -> float:
        budget, weight = self._problem.budget, box.money_weight
        if not budget:
            return weight
        if overspent > 0:
            weight = max(weight, 1e-4 * self._search.size / budget)
        span = min(budget, float(self._problem.spending(box.high - box.low).sum())) + _TINY
        return weight * math.exp(min(max(1.5 * pace * overspent / span, -1.0), 1.0))

    def _stake(self, box: Box, trial: BoxBound) -> Floats:
        """Blame where no secant measures it: a link's cost times its box's relative width."""
        width = (box.high - box.low) / (self._problem.base + box.high + _TINY)
        return width * self._beckmann(trial.sized.flow, trial.sized.added)

    def _slack(self, box: Box, cut: Cut, added: Floats) -> Floats:
        """By candidate, how far the secant lies above the reference's Beckmann term."""
        return np.maximum(_secant(box, cut, added) - self._beckmann(cut.flow, added), 0.0)

    def _beckmann(self, flow: Floats, added: Floats) -> Floats:
        capacity = self._problem.base + added
        ratios = np.divide(flow, capacity, out=np.zeros(flow.shape), where=capacity > 0)
        areas = np.array([self._problem.links.curve(ratio).area for ratio in ratios])
        return capacity * (self._problem.hours @ areas)

    def _carries(self, added: Floats) -> bool:
        try:
            self._references.solve(self._problem.built(added), halted=self._search.run.check)
        except OverCapacityError:
            return False
        return True


def _secant(box: Box, cut: Cut, added: Floats) -> Floats:
    return cut.at_high + (1.0 - box.share(added)) * np.maximum(cut.at_low - cut.at_high, 0.0)


def _shave(box: Box, trial: BoxBound, enough: float) -> Box:
    """Drop the ends of the box where one candidate's reduced cost lifts the bound to `enough`."""
    reach = (enough - trial.bound) / np.maximum(np.abs(trial.rise), _TINY)
    low = np.where(trial.rise < 0, np.maximum(box.low, trial.sized.added - reach), box.low)
    high = np.where(trial.rise > 0, np.minimum(box.high, trial.sized.added + reach), box.high)
    blame = box.blame * ((high - low) / np.maximum(box.high - box.low, _TINY)) ** 2
    return replace(box, low=low, high=high, guess=np.clip(box.guess, low, high), blame=blame)
