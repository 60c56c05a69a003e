"""What a design costs, as an appraisal needs it."""

import numpy as np

from netdesign.capacity import CapacityResult
from netdesign.equilibrium import Result
from netdesign.model import InputError, Network
from netdesign.sequencing import BuildProject, SequenceResult, find_projects
from netdesign.sequencing.projects import with_built
from netdesign.studies.costs import Costs
from netdesign.tolls import TollResult

_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}


def _cost_unit(network: Network) -> float:
    """Build costs may be in a multiple of the currency, such as "million EUR"."""
    return _MULTIPLES.get(str(network.choices.get("sequence_money", "")).partition(" ")[0], 1.0)


def own_projects(network: Network) -> tuple[BuildProject, ...]:
    """Those that have a build cost and wait for no other."""
    try:
        projects = find_projects(network)
    except InputError:
        return ()
    priced = np.isfinite(network.links.build_cost)
    return tuple(p for p in projects if not p.after and priced[list(p.links)].any())


def built_alone(network: Network, project: BuildProject) -> tuple[Network, Costs]:
    built = with_built(network, np.isin(np.arange(len(network.links)), project.links))
    return built, Costs((project.cost * _cost_unit(network),))


def _as_built(plan: SequenceResult) -> Costs:
    """Period 1 is year 0."""
    size, built = _cost_unit(plan.equilibrium.network), plan.projects
    last = max((project.period or 0 for project in built), default=0)
    opens = {link: p.period for p in built if p.period and p.period > 1 for link in p.link_ids}
    return Costs(tuple((size * plan.spending[:last]).tolist()), opens=opens)


def design_costs(result: Result, periods_a_year: float) -> Costs:
    """Sums that pay for some repeats of the modelled traffic become a cost a year."""
    if isinstance(result, SequenceResult):
        return _as_built(result)
    if isinstance(result, TollResult):
        return Costs(running_cost=result.running_cost * periods_a_year)
    if not isinstance(result, CapacityResult):
        return Costs()
    spent = float(result.spending.sum())
    if result.life is not None:
        return Costs((spent,), result.life)
    if result.periods_a_year is not None:
        return Costs(running_cost=spent)
    if result.budget is not None:  # nothing says what it pays for
        return Costs()
    if result.value_of_time is None:  # prices are in time
        spent /= result.equilibrium.network.toll_weight or 1.0
    return Costs(running_cost=spent * periods_a_year / result.periods)
