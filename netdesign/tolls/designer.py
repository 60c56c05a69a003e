"""Run the method that was asked for, round its tolls, and check the answer afresh."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats
from netdesign.model.methods import Method, find_method
from netdesign.model.run import Run, Status
from netdesign.search.objective import travel_cost
from netdesign.tolls import captives, revenue
from netdesign.tolls.attempts import Attempts
from netdesign.tolls.choice.by_rule import Pricing, quickly
from netdesign.tolls.coins import best_in_coins, rounded
from netdesign.tolls.first_best.kinds import KINDS, first_best
from netdesign.tolls.methods import parallel
from netdesign.tolls.methods.breakpoints import breakpoints
from netdesign.tolls.problem import Problem, Question
from netdesign.tolls.registry import METHODS, RULES, exact_method
from netdesign.tolls.result import CostCurve, TollResult
from netdesign.tolls.running_cost import shed_points
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial, cheapest
from netdesign.tolls.trim import trim

_MOST_SUBSETS = 300  # of parallel links, up to which a count is solved by trying all
_ROUNDING_SHARE = 0.15  # of the time limit, kept for trying coins; twice that for other last steps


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
        least = found.least_revenue and found.least_revenue / self.network.toll_weight
        trial = self._finish(scheme, prices)
        # An optimum that is only the best found is less exact than a proved one.
        noise = (1e-7 if self.network.concave else 1e-4) * self.problem.scale
        short = trial.social_cost > travel_cost(self.problem.optimum) + noise
        if short and found.prices is not None and found.reaches and not self.coin:
            self.notes.append(
                "These tolls make the system optimum an equilibrium. But some routes with "
                "constant travel time then cost the same, so the flows shown are slightly worse "
                "than the optimum."
            )
        return self._result(kind, trial, least_revenue=least, least_booths=found.least_booths)

    def second_best(self, method_name: str, rule_name: str, compare: bool) -> TollResult:
        question, attempts = self.question, Attempts()
        if method_name == "auto":
            method_name = exact_method(question) or "auto"
        method = find_method(METHODS, method_name, question)
        if question.count and rule_name == "auto" and method.name in ("mct", "emcd", "ct"):
            rule_name = "mct"  # a published method gets the links that its paper gave it
        rule = find_method(RULES, rule_name, question)
        problem = self.problem
        if not question.welfare:
            captives.check_limited(problem.untolled.state, question.scheme, question.count)
        if question.count is None:
            work = partial(method.solve, problem, question.scheme)
        elif self._can_try_all(method, rule_name):
            work = partial(self._try_all, method.solve)
        else:
            work = partial(rule.solve, problem, method.solve, attempts)
        search = partial(attempts.run, problem, (rule if question.count else method).title, work)
        trade_off = self._search(search, method.name)
        best, by_count = problem.best, self._by_count()
        if not question.welfare:
            captives.check_limited(problem.untolled.state, best.scheme)
        trial = self._finish(best.scheme, best.prices)
        self._check_revenue(trial)
        if trial.points and not problem.goal.wants_revenue:
            with problem.searching():
                trade_off = revenue.scaled_tolls(problem, trial)
        if trade_off is not None:
            trade_off[:, 1] = (self._baseline.social_cost - trade_off[:, 1]) / self._weight
        if compare:
            with problem.searching():
                self._compare(method, rule_name, attempts)
        return self._result(
            method.name,
            trial,
            rule=rule_name if question.count else None,
            attempts=tuple(attempts),
            cost_by_count=tuple(cost for _, cost, _ in by_count),
            revenue_by_count=tuple(raised for _, _, raised in by_count),
            curve=self._curve(best.scheme),
            trade_off=trade_off,
        )

    def _search(self, search: Callable[[], TollTrial], method: str) -> Floats | None:
        """Leave the answer in `problem.best`. Where revenue is an aim, return the frontier."""
        problem, question, frontier = self.problem, self.question, None
        goal, reserve = problem.goal, _ROUNDING_SHARE * self.run.limit
        rounding = reserve if self.coin else 0.0
        later = question.min_revenue or question.point_cost or not self.network.concave
        self.run.keep_back(rounding + (2 * reserve if later else 0.0))
        trial = problem.untolled
        with problem.searching():
            trial = search()
            if method in ("mct", "emcd", "ct"):
                problem.keep(trial)  # as published: the last iterate
        self.run.keep_back(rounding + (0.0 if self.network.concave else reserve))
        with problem.searching():
            if question.point_cost:
                shed_points(problem, problem.leader if question.count else trial)
            if question.min_revenue and question.welfare:
                revenue.raise_enough(problem, search)
            if goal.wants_revenue and problem.best.points and not problem.rank(problem.best)[0]:
                problem.begin("Weighing welfare against revenue")
                frontier = revenue.frontier(problem, problem.best)
            if method in ("auto", "gradient"):
                trim(problem)
        self.run.keep_back(0.0)
        problem.aim(goal, problem.best)
        return frontier

    def _check_revenue(self, trial: TollTrial) -> None:
        if not self.problem.rank(trial).shortfall:
            return
        unit = f" {money}" if (money := self.network.units.money) else ""
        wanted, most = self.question.min_revenue / self._weight, trial.state.revenue
        facts = f"raise {wanted:,.2f}{unit}. The most that was found is {most:,.2f}{unit}"
        if self.run.status is not Status.CONVERGED:
            self.notes.append(f"The run ended before it found tolls that {facts}.")
            return
        raise InputError(
            f"No tolls allowed here were found to {facts} in the modelled period. "
            "Ask for less, or allow more links or higher tolls."
        )

    def _can_try_all(self, method: Method[Question, Pricing], rule_name: str) -> bool:
        if self.question.point_cost:
            return False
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
                    attempts.run(
                        problem, rule.title, partial(rule.solve, problem, quickly, attempts)
                    )
            return
        for other in METHODS[1:]:
            if other is not method and not other.obstacle(question):
                attempts.run(problem, other.title, partial(other.solve, problem, question.scheme))

    def _by_count(self) -> list[tuple[float, float, float]]:
        """Only where the search has passed through the smaller counts, with no sum to raise."""
        found, question = self.problem.by_size, self.question
        count = max(found) if question.point_cost else question.count or 0
        if count < 2 or 1 not in found or question.min_revenue:
            return []
        return list(accumulate((found.get(size, found[0]) for size in range(count + 1)), min))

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
        same = np.array_equal(network.tolls, untolled.network.tolls)
        if same and untolled.relative_gap <= self.gap:
            return untolled
        # A stop takes the short way, and a revenue that is just met must not slip by a last digit.
        start = problem.best.state if self.run.stopped or self.question.min_revenue else untolled
        return problem.solver.solve(network, gap=self.gap, start=start, halted=self.run.keep_alive)

    def _settle(self, scheme: Scheme, prices: Floats) -> TollTrial:
        """The tight equilibrium of these prices, from routes that owe nothing to the search."""
        network = self.problem.tolled(scheme, prices)
        # Converting from time leaves 1.2000000000000002 for 1.2, and that may exceed a cap.
        tolls = [[float(f"{toll:.14g}") for toll in row] for row in network.tolls]
        return TollTrial(scheme, prices, self._solve(network.with_tolls(tolls)), self.problem.goal)

    @property
    def _weight(self) -> float:
        return self.network.toll_weight

    @cached_property
    def _baseline(self) -> Equilibrium:
        return self._solve(self.network)

    def _finish(self, scheme: Scheme, prices: Floats) -> TollTrial:
        """Round to the coin, and keep the tolls only if they beat none."""
        problem = self.problem
        if self.coin:
            problem.begin("Rounding the tolls")
            with problem.searching():
                best_in_coins(problem, scheme, prices, self.coin)
            tried = problem.best is not problem.untolled
            prices = problem.best.prices if tried else rounded(scheme, prices, self.coin)
        trial = self._settle(scheme, prices)
        untolled = replace(problem.untolled, state=self._solve(self.question.network))
        if not problem.rank(trial).beats(problem.rank(untolled), 1e-10 * problem.scale):
            trial = untolled
        in_place = self.network.tolls[:, self.question.scheme.links] * self._weight
        links = Scheme.of_links(self.question.scheme.links, self.question.link_cap, len(in_place))
        before = TollTrial(links, in_place.T.ravel(), self._baseline, problem.goal)
        if problem.rank(before).beats(problem.rank(trial), 1e-9 * problem.scale):
            self.notes.append(
                "The tolls already in place do better than any found under these limits."
            )
        return trial

    def _result(self, method: str, trial: TollTrial, **more: Any) -> TollResult:
        problem, question, baseline = self.problem, self.question, self._baseline
        size = question.count or len(question.scheme)
        proved = [bound for links, bound in problem.scheme_bounds.items() if len(links) == size]
        if len(proved) == math.comb(len(question.scheme), size):  # every allowed set has a bound
            problem.prove(min(proved))
        optimum, running = problem.optimum, problem.running_cost(trial)
        if not self.network.concave:
            optimum = min(optimum, trial.state, key=travel_cost)
        problem.method = method
        problem.show(lambda: trial.state)
        return TollResult(
            **problem.conclude(trial.social_cost + running),
            baseline=baseline,
            equilibrium=trial.state,
            optimum=optimum,
            aim="welfare" if question.welfare else "revenue",
            min_revenue=question.min_revenue / self._weight,
            point_cost=question.point_cost / self._weight,
            running_cost=running / self._weight,
            **more,
        )
