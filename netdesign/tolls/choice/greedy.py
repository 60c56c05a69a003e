"""Choose toll links one at a time, and exchange them while that helps.

A candidate is screened by the quadratic model, which allows for the tolls already placed, and by
the published rules, since a zero gradient can hide a gain. Each is tried at a toll that is not
small; the best few have all their tolls optimised again.
"""

import numpy as np

from netdesign.model.arrays import Floats, Ints
from netdesign.tolls.choice.published import PUBLISHED_RULES, rank_links
from netdesign.tolls.curvature import Curvature
from netdesign.tolls.methods.gradient import descend, typical_prices
from netdesign.tolls.problem import Problem
from netdesign.tolls.trial import TollTrial, cheapest


def breadth(problem: Problem) -> int:
    """How many candidates each screen offers: more where an equilibrium is cheap."""
    return int(np.clip(round(800 / problem.work**0.5), 2, 10))


def _predict(
    problem: Problem, trial: TollTrial, model: Curvature, links: Ints
) -> tuple[Floats, Floats]:
    """The model's gain from a toll on each link, and the prices for it, the new ones last."""
    scheme, candidates = trial.scheme, problem.scheme_of(links)
    slopes = candidates.by_group(candidates.total(trial.link_gradient)).T
    placed, caps = scheme.by_group(trial.prices).T, scheme.by_group(scheme.cap).T
    highest = np.minimum(problem.question.link_cap[links], problem.trip_cost)
    gain, prices = np.zeros(len(links)), []
    for own, others, slope, price, cap in zip(
        model.of_links(links), model.of_links(scheme.links), slopes, placed, caps, strict=True
    ):
        free = others * ((price > 0) & (price < cap))[:, None]
        overlap = own @ np.linalg.pinv(free, rcond=1e-6)
        second = ((own - overlap @ free) ** 2).sum(axis=1) + 1e-2 * (own**2).sum(axis=1)
        # Where no flow can move, only revenue has a slope, and it rises with the toll.
        toll = highest * (slope < 0) * problem.goal.wants_revenue
        toll = np.clip(np.divide(-slope, second, out=toll, where=second > 0), 0.0, highest)
        prices.append(np.column_stack([price - toll[:, None] * overlap, toll]))
        gain -= toll * (slope + 0.5 * toll * second)
    return gain, np.stack(prices, axis=2).reshape(len(links), len(scheme) + scheme.times)


def _candidates(
    problem: Problem, trial: TollTrial, model: Curvature, barred: Ints, most: int
) -> list[tuple[int, Floats]]:
    """Links worth a try, each with prices. Of links in series, one stands for all."""
    flow, links = trial.state.flow, problem.question.scheme.links
    signature = np.round((flow + np.pi * problem.optimum.flow) / max(flow.max(), 1e-300), 8)
    links = links[(flow[links] > 0) & ~np.isin(links, barred)]
    gain, prices = _predict(problem, trial, model, links)
    predicted = {int(link): row for link, row, g in zip(links, prices, gain, strict=True) if g > 0}
    everywhere = problem.scheme_of(np.arange(len(flow)))
    typical = everywhere.by_group(typical_prices(problem, everywhere))
    allowed, cap, found = set(links.tolist()), problem.question.link_cap, []

    def distinct(ranked: Ints, seen: set[tuple[float, float]], size: int) -> list[int]:
        fresh: list[int] = []
        for link in ranked.tolist():
            if link in allowed and (key := (signature[link], cap[link])) not in seen:
                seen.add(key)
                fresh.append(link)
            if len(fresh) == size:
                break
        return fresh

    for link in distinct(links[np.argsort(-gain, kind="stable")], set(), 2 * most):
        if link in predicted:
            found.append((link, predicted[link]))
    seen: set[tuple[float, float]] = set()
    for rule in PUBLISHED_RULES:
        for link in distinct(rank_links(problem, rule, trial.state), seen, most):
            # A quiet link can need far more than its own external cost to turn anyone away.
            high = np.full(everywhere.times, 0.25 * problem.trip_cost)
            tolls = (0.4 * typical[link], typical[link], high)
            size = 3 if (high > 1.5 * typical[link]).all() else 2
            found += [(link, np.append(trial.prices, toll)) for toll in tolls[:size]]
    return found


def add_link(
    problem: Problem, trial: TollTrial, most: int, barred: Ints | None = None
) -> TollTrial:
    """The best trial found with one more link, or this one if none helps."""
    model, chosen = Curvature(trial), trial.scheme.links
    barred = chosen if barred is None else np.union1d(chosen, barred)
    tried: dict[int, TollTrial] = {}
    for link, prices in _candidates(problem, trial, model, barred, most):
        attempt = problem.evaluate(
            problem.scheme_of(np.append(chosen, link)), prices, trial, rough=True
        )
        tried[link] = cheapest([tried.get(link, attempt), attempt])
    if not tried:
        return trial
    leaders = sorted(tried.values(), key=lambda attempt: attempt.cost)[:most]
    leaders = [problem.evaluate(leader.scheme, leader.prices, leader) for leader in leaders]
    best = cheapest([descend(problem, leader, 5, model) for leader in leaders])
    # A toll that has emptied one route can rest on a plateau, with more to gain beyond it.
    for factor in (1.6, 2.5):
        prices = np.append(
            best.prices[: len(trial.prices)], factor * best.prices[len(trial.prices) :]
        )
        best = cheapest([best, problem.evaluate(best.scheme, prices, best)])
    best = descend(problem, best, 20)
    return best if best.beats(trial) else trial


def _least_missed(trial: TollTrial) -> Ints:
    """Positions of the trial's links, by what the model says is lost without each."""
    scheme, lost = trial.scheme, np.zeros(trial.scheme.groups)
    parts = Curvature(trial).of_links(scheme.links)
    for rows, prices in zip(parts, scheme.by_group(trial.prices).T, strict=True):
        hessian = rows @ rows.T
        hessian += np.diag(1e-3 * np.diag(hessian) + 1e-9 * np.trace(hessian) + 1e-100)
        lost += prices**2 / np.diag(np.linalg.inv(hessian))
    return np.argsort(lost, kind="stable")


def _without(problem: Problem, trial: TollTrial, position: int) -> TollTrial:
    fewer = problem.evaluate(*trial.scheme.without(position, trial.prices), trial)
    return descend(problem, fewer, 5)


def _neighbours(problem: Problem, trial: TollTrial, link: int) -> Ints:
    """The busiest tollable links up to two steps before or after this one."""
    links, flow = problem.network.links, trial.state.flow
    near = np.zeros(len(links), dtype=bool)
    for start, end in ((links.head, links.tail), (links.tail, links.head)):
        step = np.array([link])
        for _ in range(2):
            step = np.flatnonzero(np.isin(end, start[step]) & ~np.isin(start, end[step]))
            step = step[np.argsort(-problem.untolled.state.flow[step], kind="stable")[:2]]
            near[step] = True
    near[trial.scheme.links] = False
    allowed = problem.question.scheme.links
    return allowed[near[allowed] & (flow[allowed] > 0)]


def slide_tolls(problem: Problem, trial: TollTrial, most: int) -> TollTrial:
    """Move a toll a little way along its road, where it may catch just the right drivers."""
    model, moves = Curvature(trial), []
    for position, link in enumerate(trial.scheme.links):
        for other in _neighbours(problem, trial, link):
            moves.append((position, other))
    tried = [(_moved(problem, trial, *move, rough=True).cost, move) for move in moves]
    for _, (position, other) in sorted(tried)[: 2 * most]:
        if other not in trial.scheme.links:
            found = descend(problem, _moved(problem, trial, position, other, rough=False), 6, model)
            trial = descend(problem, found, 20) if found.beats(trial, 1e-6) else trial
    return trial


def _moved(
    problem: Problem, trial: TollTrial, position: int, link: int, *, rough: bool
) -> TollTrial:
    links = trial.scheme.links.copy()
    links[position] = link
    return problem.evaluate(problem.scheme_of(links), trial.prices, trial, rough=rough)


def exchange_links(problem: Problem, trial: TollTrial, most: int) -> TollTrial:
    """Replace the links that are missed least, until `most` in a row cannot be bettered."""
    settled: set[int] = set()
    failures = 0
    while failures < most and trial.scheme.groups > 1 and not problem.tired:
        links = trial.scheme.links
        position = next((at for at in _least_missed(trial) if links[at] not in settled), None)
        if position is None:
            break
        settled.add(links[position])
        found = add_link(problem, _without(problem, trial, position), most, links[[position]])
        if found.beats(trial, 1e-6):
            trial, failures = found, 0
            settled.update(np.setdiff1d(found.scheme.links, links))
        else:
            failures += 1
    return trial
