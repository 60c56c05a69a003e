"""Choose at most K toll links: by a published rule, at random, greedily, or by all of them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from netdesign.tolls.attempts import Attempt, Attempts
from netdesign.tolls.choice.greedy import add_link, breadth, exchange_links, slide_tolls
from netdesign.tolls.choice.published import PUBLISHED_RULES, rank_links
from netdesign.tolls.methods.emcd import emcd
from netdesign.tolls.methods.gradient import descend, from_typical, refine, shake
from netdesign.tolls.problem import Problem, beyond_the_paper
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial, cheapest

Pricing = Callable[[Problem, Scheme], TollTrial]
Rule = Callable[[Problem, Pricing, Attempts], TollTrial]

RANDOM_DRAWS = 50
_UNPAID = 3  # further links that do not pay their running cost, after which no more are tried


def quickly(problem: Problem, scheme: Scheme) -> TollTrial:
    """The prices with which choices are compared: by EMCD as in the paper, where it applies."""
    return (from_typical if beyond_the_paper(problem.question) else emcd)(problem, scheme)


def by_rule(
    problem: Problem, pricing: Pricing, _attempts: Attempts, *, rule: str, count: int | None = None
) -> TollTrial:
    count = count or problem.question.count
    return pricing(problem, problem.scheme_of(np.sort(rank_links(problem, rule)[:count])))


def at_random(problem: Problem, pricing: Pricing, attempts: Attempts) -> TollTrial:
    """The best of 50 uniform draws. Their mean goes into the attempts."""
    question, began = problem.question, problem.run.seconds
    rng, links, count = np.random.default_rng(question.seed), question.scheme.links, question.count
    best, costs = problem.untolled, []
    try:
        for _ in range(RANDOM_DRAWS):
            trial = pricing(problem, problem.scheme_of(rng.choice(links, count, replace=False)))
            best = cheapest([best, trial])
            costs.append(trial.social_cost)
    finally:
        if costs:
            name = f"Random links, mean of {len(costs)}"
            attempts.append(
                Attempt(name, float(np.mean(costs)), problem.run.seconds - began, np.empty(0))
            )
    return best


def greedy_chain(problem: Problem, count: int) -> list[TollTrial]:
    """The greedy choice for 0, 1, ... links, until more no longer pay their running cost."""
    chain, costly = [problem.untolled], problem.question.point_cost > 0
    while len(chain) <= count:
        if costly and len(chain) > _UNPAID + np.argmin([problem.net(trial) for trial in chain]):
            break
        stuck = len(chain) > 1 and chain[-1] is chain[-2]
        problem.begin(f"Choosing link {len(chain)}" + ("" if costly else f" of {count}"))
        chain.append(chain[-1] if stuck else add_link(problem, chain[-1], breadth(problem)))
    return chain


def greedily(problem: Problem, _pricing: Pricing, _attempts: Attempts) -> TollTrial:
    trial = min(reversed(greedy_chain(problem, problem.question.count or 0)), key=problem.net)
    problem.begin("Exchanging links")
    return _improve(problem, [trial])


def _by_published_rules(problem: Problem, size: int, attempts: Attempts) -> list[TollTrial]:
    trials = {}
    for rule in PUBLISHED_RULES:
        method = partial(by_rule, problem, quickly, attempts, rule=rule, count=size)
        trial = attempts.run(problem, f"{rule.upper()} rule (Harks et al.)", method)
        trials[trial.scheme.links.tobytes()] = trial
    return [descend(problem, trial, 20) for trial in trials.values()]


def _improve(problem: Problem, starts: list[TollTrial]) -> TollTrial:
    """Exchange links in the best few starts, then look for better prices in the winner."""
    most, size = breadth(problem), max(start.scheme.groups for start in starts)
    leaders = sorted(starts, key=lambda start: start.cost)[: 1 + most // 3]
    best = cheapest([exchange_links(problem, leader, most) for leader in leaders])
    best = refine(problem, best) if size <= 2 else shake(problem, best, 3 * most)
    return slide_tolls(problem, best, most)


def best_of_all(problem: Problem, _pricing: Pricing, attempts: Attempts) -> TollTrial:
    """Improve the published choices and the greedy one, for this count and every smaller one.

    What happens at one size does not depend on the count asked for, and each size also starts from
    the answer one size below, so a larger count is never worse. The full count is done first, in
    case time runs out or the search stops gaining. With a running cost, the greedy choice says
    which counts are worth the work.
    """
    count, chain = problem.question.count or 0, list[TollTrial]()

    def grow_chain() -> TollTrial:
        chain.extend(greedy_chain(problem, count))
        return chain[-1]

    def at_size(size: int, ruled: list[TollTrial], stage: str) -> TollTrial:
        problem.begin(stage, afresh=True)
        return _improve(problem, [chain[size], *ruled])

    ruled = [] if problem.question.point_cost else _by_published_rules(problem, count, attempts)
    attempts.run(problem, "Greedy, before exchanges", grow_chain)
    if problem.question.point_cost:
        count = 1 + int(np.argmin([problem.net(trial) for trial in chain[1:]]))
        ruled = _by_published_rules(problem, count, attempts)
    at_full_count, best = at_size(count, ruled, "Exchanging links"), problem.untolled
    for size in range(1, len(chain)):
        if problem.tired or (not problem.goal.wants_revenue and problem.within(1e-8)):
            break
        stage = f"Looking for a better choice, starting from the best {size}"
        own = at_full_count
        if size != count:
            own = at_size(size, _by_published_rules(problem, size, Attempts()), stage)
        problem.begin(stage, afresh=True)
        grown = add_link(problem, best, breadth(problem)) if size > 1 else best
        best = _improve(problem, [grown]) if grown.beats(own, 1e-5) else cheapest([grown, own])
    return problem.leader
