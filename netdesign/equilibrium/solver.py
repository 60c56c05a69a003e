"""The route-based equilibrium solver."""

from collections.abc import Callable
from functools import partial

from netdesign.equilibrium.costs import Sizing
from netdesign.equilibrium.optimum import best_found_optimum
from netdesign.equilibrium.rounds import Watch, solve_rounds
from netdesign.equilibrium.route_choice import Goal, RouteChoice
from netdesign.equilibrium.routing.layout import RouteLayout
from netdesign.equilibrium.routing.search import RouteSearch
from netdesign.equilibrium.size import check_memory
from netdesign.equilibrium.state import Equilibrium, whole_day
from netdesign.model import Network, NoRouteError
from netdesign.model.graph import no_route_error

TIGHT_GAP = 1e-10


def _never() -> bool:
    return False


class Solver:
    """Solves one network after another, each from the routes of the last. For one thread only.

    Tolls, capacities, delays, closures, bans and trip volumes may change freely between calls.
    """

    def __init__(self, start: Equilibrium | None = None) -> None:
        self._last = start
        self._searches: dict[int, RouteSearch] = {}  # by time of day

    def solve(
        self,
        network: Network,
        *,
        optimum: bool = False,
        gap: float = TIGHT_GAP,
        start: Equilibrium | None = None,
        halted: Callable[[], bool] | None = None,
        watch: Watch | None = None,
    ) -> Equilibrium:
        """The user equilibrium or the system optimum. Unless `network.concave`, the best found.

        `watch` hears of each round, and `halted` can end the solve above `gap`.
        """
        if optimum and not network.concave:
            solve = partial(self.solve, halted=halted, watch=watch)
            return best_found_optimum(network, solve, gap, halted)
        return self._run(network, Goal(external=float(optimum)), gap, start, halted, watch)

    def solve_relaxed(
        self,
        network: Network,
        *,
        beckmann: float = 0.0,
        sizing: Sizing | None = None,
        gap: float = TIGHT_GAP,
        start: Equilibrium | None = None,
        halted: Callable[[], bool] | None = None,
    ) -> Equilibrium:
        """The flows of least social cost plus this multiple of the Beckmann function, for bounds.

        With `sizing`, the answer's network has the capacities that its flows call for. Capacity is
        shared by the times of day, so then give each of them as a network of its own.
        """
        if not network.concave or (sizing and len(network.times)):
            raise ValueError("This relaxation is not a convex problem of one time of day.")
        return self._run(network, Goal(1.0 + beckmann, 1.0, beckmann, sizing), gap, start, halted)

    def _run(
        self,
        network: Network,
        goal: Goal,
        gap: float,
        start: Equilibrium | None,
        halted: Callable[[], bool] | None,
        watch: Watch | None = None,
    ) -> Equilibrium:
        start, parts = start or self._last, []
        if not self._searches:
            check_memory(network)
        starts = dict(enumerate(start.by_time)) if start else {}
        for time in range(len(network.times) or 1):
            alone, near = network.at_time(time), starts.get(time)
            choice = RouteChoice(alone, self._search(time, alone, near), goal, halted or _never)
            try:
                parts.append(solve_rounds(choice, near, gap, watch))
            except NoRouteError as error:
                if alone is network:
                    raise
                rows = network.demand.at_time(time)[0][list(error.pairs)]
                raise no_route_error(network, rows) from None
        self._last = whole_day(network, parts) if len(network.times) else parts[0]
        return self._last

    def _search(self, time: int, network: Network, start: Equilibrium | None) -> RouteSearch:
        if time not in self._searches or not self._searches[time].layout.fits(network):
            known = start._routes[0].layout if start and start._routes else None
            layout = known if known and known.fits(network) else RouteLayout(network)
            self._searches[time] = RouteSearch(layout)
        return self._searches[time]
