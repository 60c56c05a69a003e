"""Run the method that was asked for, round its tolls, and check the answer afresh."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats
from netdesign.model.methods import Method, find_method
from netdesign.model.run import Run
from netdesign.search.objective import (
    travel_cost,
)
from netdesign.tolls.attempts import Attempts
from netdesign.tolls.choice.by_rule import Pricing
from netdesign.tolls.coins import best_in_coins, rounded
from netdesign.tolls.first_best.kinds import KINDS, first_best
from netdesign.tolls.methods import parallel
from netdesign.tolls.methods.breakpoints import breakpoints
from netdesign.tolls.methods.emcd import emcd
from netdesign.tolls.problem import Problem, Question, Scheme, TollTrial, cheapest
from netdesign.tolls.registry import METHODS, RULES, exact_method
from netdesign.tolls.result import CostCurve, TollResult
from netdesign.tolls.trim import trim

_MOST_SUBSETS = 300  # of parallel links, up to which a count is solved by trying all
_ROUNDING_SHARE = 0.15  # of the time limit, kept for trying coins


@dataclass
class TollDesigner:
    network: Network  # as given, with any tolls that it has
    question: Question
    run: Run
    notes: list[str]  # on the request
    coin: float | None
    gap: float

    @cached_property
    def problem(self) -> Problem:
        problem = Problem(self.question, self.run)
        problem.notes = self.notes
        return problem

    def evaluate(self, prices: Floats) -> TollResult:
        return self._result("evaluate", self._settle(self.question.scheme, prices))

    def first_best(self, kind: str) -> TollResult:
        if kind not in KINDS:
            raise InputError(f"First-best tolls are one of {', '.join(KINDS)}; not {kind!r}.")
        found, scheme = first_best(self.problem, kind), self.question.scheme
        if found.prices is None:
            self.notes.append("The run ended before it found first-best tolls.")
        prices = np.zeros(len(scheme)) if found.prices is None else found.prices
        revenue = found.least_revenue and found.least_revenue / self.network.toll_weight
        state = self._finish(scheme, prices)
        short = travel_cost(state) > travel_cost(self.problem.optimum) * (1 + 1e-7)
        if short and found.prices is not None and not self.coin:
            self.notes.append(
                "These tolls make the system optimum an equilibrium. They also leave drivers "
                "indifferent between routes of constant time, and the flows shown fall just short."
            )
        return self._result(kind, state, least_revenue=revenue, least_booths=found.least_booths)

    def second_best(self, method_name: str, rule_name: str, compare: bool) -> TollResult:
        question, attempts = self.question, Attempts()
        if method_name == "auto":
            method_name = exact_method(question) or "auto"
        method = find_method(METHODS, method_name, question)
        if question.count and rule_name == "auto" and method.name in ("mct", "emcd", "ct"):
            rule_name = "mct"  # a published method gets the links that its paper gave it
        rule = find_method(RULES, rule_name, question)
        problem = self.problem
        self.run.keep_back(_ROUNDING_SHARE * self.run.limit if self.coin else 0.0)
        with problem.searching():
            if question.count is None:
                work = partial(method.solve, problem, question.scheme)
            elif self._can_try_all(method, rule_name):
                work = partial(self._try_all, method.solve)
            else:
                work = partial(rule.solve, problem, method.solve, attempts)
            trial = attempts.run(problem, (rule if question.count else method).title, work)
            if method.name in ("mct", "emcd", "ct"):
                problem.keep(trial)  # as published: the last iterate
            elif method.name in ("auto", "gradient"):
                trim(problem)
        self.run.keep_back(0.0)
        best, by_count = problem.best, self._cost_by_count()
        state = self._finish(best.scheme, best.prices)
        if compare:
            with problem.searching():
                self._compare(method, rule_name, attempts)
        return self._result(
            method.name,
            state,
            rule=rule_name if question.count else None,
            attempts=tuple(attempts),
            cost_by_count=by_count,
            curve=self._curve(best.scheme),
        )

    def _can_try_all(self, method: Method[Question, Pricing], rule_name: str) -> bool:
        few = math.comb(len(self.question.scheme), self.question.count or 0) <= _MOST_SUBSETS
        return few and rule_name == "auto" and method.name in ("grid", "breakpoints")

    def _try_all(self, pricing: Pricing) -> TollTrial:
        subsets = combinations(self.question.scheme.links, self.question.count or 0)
        return cheapest(
            [pricing(self.problem, self.problem.scheme_of(np.array(s))) for s in subsets]
        )

    def _compare(
        self, method: Method[Question, Pricing], rule_name: str, attempts: Attempts
    ) -> None:
        """Run the other methods on these links, or the other rules with EMCD as the paper does."""
        problem, question = self.problem, self.question
        problem.comparing = True
        if question.count:
            done = {attempt.name for attempt in attempts}
            for rule in RULES[1:]:
                if rule.name != rule_name and rule.title not in done:
                    attempts.run(problem, rule.title, partial(rule.solve, problem, emcd, attempts))
            return
        for other in METHODS[1:]:
            if other is not method and not other.obstacle(question):
                attempts.run(problem, other.title, partial(other.solve, problem, question.scheme))

    def _cost_by_count(self) -> tuple[float, ...]:
        """Only where the search has passed through the smaller counts."""
        found, count = self.problem.cost_by_size, self.question.count or 0
        if count < 2 or 1 not in found:
            return ()
        return tuple(accumulate((found.get(size, np.inf) for size in range(count + 1)), min))

    def _curve(self, scheme: Scheme) -> CostCurve | None:
        if parallel.obstacle(self.question):
            return None
        links = parallel.ParallelLinks(
            self.question, scheme if self.question.count else self.question.scheme
        )
        if links.highest - links.lowest < 1e-9 * links.demand:
            return None
        kinks = breakpoints(links)
        flows = np.union1d(np.linspace(links.lowest, links.highest, 161), kinks)
        return CostCurve(flows, np.array([links.split(flow).cost for flow in flows]), kinks)

    def _solve(self, network: Network) -> Equilibrium:
        problem, untolled = self.problem, self.problem.untolled.state
        same = np.array_equal(network.links.toll, untolled.network.links.toll)
        if same and untolled.relative_gap <= self.gap:
            return untolled
        start = problem.best.state if self.run.stopped else untolled  # a stop takes the short way
        return problem.solver.solve(network, gap=self.gap, start=start, halted=self.run.keep_alive)

    def _settle(self, scheme: Scheme, prices: Floats) -> Equilibrium:
        """The tight equilibrium of these prices, from routes that owe nothing to the search."""
        network = self.problem.tolled(scheme, prices)
        # Converting from time leaves 1.2000000000000002 for 1.2, and that may exceed a cap.
        return self._solve(
            network.with_links(toll=[float(f"{t:.14g}") for t in network.links.toll])
        )

    @cached_property
    def _baseline(self) -> Equilibrium:
        return self._solve(self.network)

    def _finish(self, scheme: Scheme, prices: Floats) -> Equilibrium:
        """Round to the coin, and keep the tolls only if they beat none."""
        problem = self.problem
        if self.coin:
            problem.begin("Rounding to the coin")
            with problem.searching():
                best_in_coins(problem, scheme, prices, self.coin)
            tried = problem.best is not problem.untolled
            prices = problem.best.prices if tried else rounded(scheme, prices, self.coin)
        state, untolled = self._settle(scheme, prices), self._solve(self.question.network)
        if travel_cost(state) >= travel_cost(untolled) * (1 - 1e-10):
            state = untolled
        if travel_cost(self._baseline) < travel_cost(state) * (1 - 1e-9):
            self.notes.append(
                "The tolls already in place do better than any found under these limits."
            )
        return state

    def _result(self, method: str, state: Equilibrium, **more: Any) -> TollResult:
        problem, question, baseline = self.problem, self.question, self._baseline
        size = question.count or len(question.scheme)
        proved = [bound for links, bound in problem.scheme_bounds.items() if len(links) == size]
        if len(proved) == math.comb(len(question.scheme), size):  # every allowed set has a bound
            problem.prove(min(proved))
        problem.method = method
        core = problem.conclude(travel_cost(state))
        return TollResult(
            **core, baseline=baseline, equilibrium=state, optimum=problem.optimum, **more
        )
