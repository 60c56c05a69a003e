"""The hard families of Baxter et al. (2014), rebuilt from the formulas of the paper.

Each has one trip from s to t, and each route is drawn as a row of links.
"""

from itertools import pairwise

from netdesign.model import Network
from netdesign.model.build import NodeId, build_network


class _Drawing:
    """Rows of links between a source on the left and a sink on the right."""

    def __init__(self, rows: int) -> None:
        self._width, middle = 1.6 * rows, -(rows - 1) / 2
        self.places: dict[NodeId, tuple[float, float]] = {
            "s": (-0.15 * self._width, middle),
            "t": (1.15 * self._width, middle),
        }
        self._links: list[tuple[NodeId, NodeId, float, bool]] = []
        self._rows = 0

    def link(self, tail: NodeId, head: NodeId, time: float, *, potential: bool = False) -> None:
        self._links.append((tail, head, time, potential))

    def row(self, potential: int, time: float) -> list[NodeId]:
        """A route: an existing link of no time, potential links of none, and an existing link."""
        nodes: list[NodeId] = [len(self.places) - 1 + step for step in range(potential + 1)]
        for step, node in enumerate(nodes):
            self.places[node] = (
                self._width * (step / potential if potential else 0.5),
                -self._rows,
            )
        self._rows += 1
        self.link("s", nodes[0], 0.0)
        for tail, head in pairwise(nodes):
            self.link(tail, head, 0.0, potential=True)
        self.link(nodes[-1], "t", time)
        return nodes

    def network(self, name: str) -> Network:
        return build_network(
            [link[:2] for link in self._links],
            {("s", "t"): 1.0},
            coordinates=self.places,
            free_flow_time=[link[2] for link in self._links],
            potential=[link[3] for link in self._links],
        ).replace(name=name)


def disjoint_routes(links: list[int], costs: list[float]) -> Network:
    """Routes that share no node, with these numbers of potential links and these costs."""
    drawing = _Drawing(len(links))
    for potential, cost in zip(links, costs, strict=True):
        drawing.row(potential, cost)
    return drawing.network("disjoint-routes")


def build_everything(routes: int) -> Network:
    """Figure 3: disjoint routes on which an optimal plan builds every potential link."""
    costs = [0.0]
    for index in range(routes, 0, -1):
        costs.insert(0, (index + 1) * costs[0] + 1)
    return disjoint_routes(list(range(routes + 1)), costs).replace(name="build-everything")


def trap_costs(size: int) -> list[float]:
    """The sequence 1, 1, 4, 17, 73, ... of Lemma 1, up to this index."""
    costs = [1.0, 1.0, 4.0]
    while len(costs) <= size:
        costs.append(5 * costs[-1] - 3 * costs[-2])
    return costs[: size + 1]


def greedy_trap(size: int) -> Network:
    """Figure 4, for a size of 3 or more: H1 and H2 cost at least size / 4 times the optimum.

    Today's route has many potential links that each save 1, which H1 builds first. Above it lie
    routes with 2, 3, ... potential links and steeply falling costs, which H2 passes over.
    """
    costs, small_steps = trap_costs(size), (size + 1) * (size + 2) // 2
    drawing = _Drawing(size + 1)
    for level in range(size, 0, -1):
        drawing.row(level + 1, costs[size - level])
    for tail, head in pairwise(drawing.row(small_steps, costs[size] - small_steps)):
        drawing.link(tail, head, 1.0)
    return drawing.network("greedy-trap")


def near_four(halvings: int, step: int) -> Network:
    """Figure 5: as both numbers grow, the 4-approximation costs nearly 4 times the optimum.

    The top route halves the cost with every `step` links. Each of the separate routes below it
    gets just under the next halving with fewer links, so the approximation builds them all.
    """
    drawing = _Drawing(halvings + 3)
    top = drawing.row(2 + halvings * step, 0.0)
    for level in range(halvings):
        drawing.link(top[2 + level * step], "t", 2.0 ** (halvings - 1 - level))
    drawing.row(0, 2.0**halvings)
    for level in range(halvings + 1):
        drawing.row(level * step + 1, 2.0 ** (halvings - level) - 1)
    return drawing.network("near-four")
