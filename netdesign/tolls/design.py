"""The entry to every toll method."""

from collections.abc import Mapping, Sequence

import numpy as np

from netdesign.equilibrium import TIGHT_GAP
from netdesign.model import InputError, Network
from netdesign.model.checks import check_network, check_number
from netdesign.model.run import Progress, Run
from netdesign.search.objective import least_gap
from netdesign.tolls import request
from netdesign.tolls.designer import TollDesigner
from netdesign.tolls.problem import Question
from netdesign.tolls.request import Ids
from netdesign.tolls.result import TollResult
from netdesign.tolls.scheme import Scheme


def design_tolls(
    network: Network,
    *,
    links: Ids | None = None,
    count: int | None = None,
    first_best: str | None = None,
    groups: Sequence[Ids] | None = None,
    cordon: Ids | None = None,
    cordon_centre: str | Sequence[float] | None = None,
    cordon_radius: float | None = None,
    tolls: Mapping[str, float] | None = None,
    value_of_time: float | None = None,
    max_toll: float | None = None,
    coin: float | None = None,
    by_time: bool = False,
    objective: str = "welfare",
    min_revenue: float | None = None,
    point_cost: float | None = None,
    thorough: bool = False,
    method: str = "auto",
    rule: str = "auto",
    compare: bool = False,
    seed: int = 0,
    tolerance: float = 1e-6,
    gap: float = TIGHT_GAP,
    time_limit: float | None = 60.0,
    progress: Progress | None = None,
) -> TollResult:
    """Find the tolls that gain most welfare. Ask in one of four ways:

    - `links`, `groups` (each at one price) and a cordon say where tolls go, and may be combined. A
      cordon is its nodes, or a centre (a node id or x and y) and a radius.
    - `count` chooses at most so many links, from `links` if given and else from all tollable ones.
    - `first_best` is "marginal", "min-revenue" or "min-booths".
    - `tolls` maps link ids to tolls, which are only evaluated. `"ID@TIME"` is for one time of day.

    A toll holds all day, unless `by_time`. `objective="revenue"` asks for the most revenue, and
    `min_revenue` for at least so much. `point_cost` is the running cost of each link that charges;
    the number of links then follows from it, and `count` may be left out. These sums are for once
    through the modelled traffic. `thorough` goes on with a search that has stopped gaining.

    Tolls, `max_toll` and `coin` are in money, at `value_of_time` an hour or else at the network's
    toll weight. A toll already on a link that the design may toll is replaced; others stay.
    `compare` also runs the other methods or rules. `tolerance` is the grid method's.
    """
    check_network(network)
    check_number("The gap", gap, positive=True)
    check_number("The tolerance", tolerance, positive=True)
    check_number("The seed", seed)
    check_number("The minimum revenue", min_revenue or 0.0)
    check_number("The operating cost of a toll point", point_cost or 0.0)
    if objective not in request.OBJECTIVES:
        raise InputError(f"The objective is welfare or revenue; not {objective!r}.")
    run, notes = Run(time_limit, progress), list[str]()
    network = request.with_value_of_time(network, value_of_time, notes)
    if coin is not None:
        check_number("The rounding step", coin, positive=True)
        coin *= network.toll_weight

    shared = [request.chosen_links(network, group) for group in groups or ()]
    if any(part is not None for part in (cordon, cordon_centre, cordon_radius)):
        shared.append(request.cordon_links(network, cordon, cordon_centre, cordon_radius, notes))
    if point_cost and not shared and all(way is None for way in (links, count, first_best, tolls)):
        count = int(request.may_toll(network).sum()) or None
    asked = (count is not None) + (first_best is not None) + (tolls is not None) + bool(shared)
    if asked > 1 or (tolls is not None and links is not None) or (not asked and links is None):
        raise InputError(
            "Choose only one way to place the tolls: chosen links, groups or a cordon; a number "
            "of toll points; first-best tolls; or fixed tolls."
        )
    if rule != "auto" and count is None:
        raise InputError("A rule chooses links, so it needs a count of toll points.")
    if method != "auto" and (first_best is not None or tolls is not None):
        raise InputError("First-best tolls and fixed tolls take no method.")
    if (min_revenue or objective == "revenue") and (first_best is not None or tolls is not None):
        raise InputError("First-best tolls and fixed tolls cannot have a revenue target.")
    if point_cost and first_best is not None:
        raise InputError(
            "First-best tolls take no operating cost. Without first-best tolls, the operating "
            "cost decides the number of toll points."
        )
    if by_time and not len(network.times):
        notes.append("The network has no times of day, so each toll has one price.")

    caps, times = request.link_caps(network, max_toll), len(network.tolls) if by_time else 1
    if tolls is not None:
        scheme, prices = request.typed_tolls(network, tolls)
    elif links is None and not shared:
        scheme = Scheme.of_links(np.flatnonzero(request.may_toll(network)), caps, times)
    else:
        scheme = Scheme.of_groups(request.price_groups(network, links, shared), caps, times)
    if count is not None:
        request.check_count(count, scheme.groups)
    elif not len(scheme):
        raise InputError("The network has no tollable link.")

    cleared = network.tolls.copy()
    cleared[:, scheme.links] = 0.0
    question = Question(
        network.with_tolls(cleared),
        scheme,
        caps,
        count and int(count),
        tolerance,
        seed,
        welfare=objective == "welfare",
        min_revenue=(min_revenue or 0.0) * network.toll_weight,
        point_cost=(point_cost or 0.0) * network.toll_weight,
        thorough=thorough,
        least_gap=least_gap(network, gap),
    )
    designer = TollDesigner(network, question, run, notes, coin, gap)
    if tolls is not None:
        return designer.evaluate(prices)
    if first_best is not None:
        return designer.first_best(first_best)
    return designer.second_best(method, rule, compare)
