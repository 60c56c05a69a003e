"""The toll methods and link rules, each declared once."""

from collections.abc import Callable
from functools import partial

from netdesign.model.methods import Method
from netdesign.tolls.choice import by_rule as choice
from netdesign.tolls.choice.by_rule import Pricing
from netdesign.tolls.methods import breakpoints, parallel
from netdesign.tolls.methods.ct import ct
from netdesign.tolls.methods.emcd import emcd
from netdesign.tolls.methods.gradient import gradient, refine
from netdesign.tolls.methods.grid import grid_search
from netdesign.tolls.methods.mct import mct
from netdesign.tolls.problem import Problem, Question, beyond_the_paper
from netdesign.tolls.scheme import Scheme
from netdesign.tolls.trial import TollTrial, cheapest

_HEURISTIC = "Never worse than no tolls."
_PARALLEL = (
    "the simple model on parallel links between one pair of zones, with no maximum tolls or "
    "shared prices"
)


def _on_parallel_links(search: Callable[..., tuple[parallel.Split, float]]) -> Pricing:
    def price(problem: Problem, scheme: Scheme) -> TollTrial:
        links = parallel.ParallelLinks(problem.question, scheme)
        split, bound = search(links, problem.question.tolerance, problem.run)
        problem.scheme_bounds[frozenset(scheme.links.tolist())] = bound
        return problem.evaluate(scheme, links.prices(split), problem.untolled)

    return price


by_grid = _on_parallel_links(grid_search)
by_breakpoints = _on_parallel_links(breakpoints.breakpoint_search)


def exact_method(question: Question) -> str | None:
    """The name of the method that proves its answer for this question, if there is one."""
    if parallel.obstacle(question):
        return None
    return "grid" if breakpoints.obstacle(question) else "breakpoints"


def _auto(problem: Problem, scheme: Scheme) -> TollTrial:
    if name := exact_method(problem.question):
        return (by_grid if name == "grid" else by_breakpoints)(problem, scheme)
    if scheme.grouped or beyond_the_paper(problem.question):
        return gradient(problem, scheme)
    trial = refine(problem, emcd(problem, scheme))
    return trial if problem.tired else cheapest([trial, gradient(problem, scheme)])


def _one_price_a_link(question: Question) -> str | None:
    if question.scheme.grouped:
        return "it sets one toll per link, and cannot set a shared price"
    return beyond_the_paper(question)


def _published(name: str, title: str, pricing: Pricing) -> Method[Question, Pricing]:
    needs = "the simple model, and a separate toll on each link"
    return Method(name, f"{title} (Harks et al.)", needs, _HEURISTIC, pricing, _one_price_a_link)


METHODS: tuple[Method[Question, Pricing], ...] = (
    Method(
        "auto",
        "Automatic",
        "any network. Simple parallel links are solved exactly, and other networks by gradient "
        "descent",
        _HEURISTIC,
        _auto,
    ),
    Method("gradient", "Gradient descent", "any network", _HEURISTIC, gradient),
    _published("emcd", "EMCD", emcd),
    _published("mct", "MCT", mct),
    _published("ct", "CT", ct),
    Method(
        "grid",
        "Grid search on parallel links",
        _PARALLEL,
        "Within the tolerance of the best tolls on these links; the lower bound is proved.",
        by_grid,
        parallel.obstacle,
    ),
    Method(
        "breakpoints",
        "Search between breakpoints",
        _PARALLEL + ", and delays that are all affine, all M/M/1 or all (ax + b)^p",
        "The best tolls on these links; the lower bound is proved.",
        by_breakpoints,
        breakpoints.obstacle,
    ),
)


def _rule(name: str, title: str, idea: str, choose: choice.Rule) -> Method[Question, choice.Rule]:
    return Method(name, title, f"any network. {idea}", _HEURISTIC, choose)


RULES: tuple[Method[Question, choice.Rule], ...] = (
    Method(
        "auto",
        "Best of all rules",
        "any network",
        "With enough time, never worse than a published rule. A thorough search is also never "
        "worse than one with fewer toll points.",
        choice.best_of_all,
    ),
    _rule("greedy", "Greedy with exchanges", "Adds the link that helps most", choice.greedily),
    *(
        _rule(name, f"{name.upper()} rule (Harks et al.)", idea, partial(choice.by_rule, rule=name))
        for name, idea in (
            ("mct", "Ranks links by the delay that one more driver causes"),
            ("dmct", "Ranks links by how far that delay exceeds its value at the system optimum"),
            ("dft", "Ranks links by how far their flow exceeds its value at the system optimum"),
        )
    ),
    _rule(
        "random",
        "Best of 50 random choices",
        "A reference for comparing the other rules",
        choice.at_random,
    ),
)
