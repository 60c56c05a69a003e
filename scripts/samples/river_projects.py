"""The projects that the invented river city could build. Costs are in millions."""

from scripts.samples.river_streets import KINDS, Cell, Road, Streets, junction

CHOICES = {
    "sequence_budget": 40,
    "sequence_periods": 8,
    "discount": 3.0,
    "sequence_money": "million EUR",
}


def _assign(project: str, cost: float, roads: list[Road], **columns: object) -> list[Road]:
    """Make roads one project. Its cost is spread evenly over their links, two to a road."""
    for road in roads:
        road.extra = {"project": project, "build_cost": cost / (2 * len(roads)), **columns}
    return roads


def add_projects(streets: Streets) -> None:
    def build(name: str, cost: float, kind: str, start: Cell, end: Cell, after: str = "") -> None:
        road = streets.straight(junction(start), junction(end), name, kind)
        streets.roads += _assign(name, cost, [road], potential=True, project_after=after)

    def widen(street: str, cost: float) -> None:
        roads = [road for road in streets.roads if road.name == street]
        _assign(f"Widen {street}", cost, roads, project_capacity=KINDS[roads[0].kind][1])

    build("Abbey Bridge", 36, "bridge", (-3, -1), (-3, 0))
    build("Foundry Bridge", 38, "bridge", (6, -1), (6, 0))
    build("Corn Bridge", 18, "street", (1, -1), (1, 0))
    build("Kiln Shortcut", 8, "main road", (4, -4), (6, -5))  # does harm, as in Braess's network
    build("College Link", 14, "main road", (-1, -1), (1, -3))
    build("Foundry Link", 16, "main road", (6, 0), (4, 2), after="Foundry Bridge")
    gap = streets.along_ring("Exit 2", "Exit 3", "Ring Road")
    streets.roads += _assign("Close the ring", 40, [gap], potential=True)
    widen("Station Bridge", 20)
    widen("High Street", 32)
    widen("Market Avenue", 28)
