"""The system-optimal design as a method: drivers worsen it by at most the price of anarchy."""

from netdesign.capacity.bounds.guarantees import DelayClass
from netdesign.capacity.bounds.relaxation import relax
from netdesign.capacity.search import CapacitySearch
from netdesign.model.errors import listing


def solve_relaxation(search: CapacitySearch) -> None:
    """The relaxation as a method: its design, its bound and its guarantee."""
    problem = search.problem
    relaxed = relax(search)
    factor = DelayClass.of_links(problem.network.links.take(problem.usable)).price_of_anarchy
    causes = ["tolls"] * problem.tolled + problem.network.extensions
    if not problem.network.concave:
        return
    if causes or factor is None:
        cause = listing(causes) if causes else "these delay functions"
        search.notes.append(
            f"With {cause}, the method has no worst-case guarantee. The lower bound is still valid."
        )
    elif search.lower_bound:
        cost = relaxed.cost + problem.investment(relaxed.added)
        search.guarantee = factor * max(1.0, cost / search.lower_bound)
