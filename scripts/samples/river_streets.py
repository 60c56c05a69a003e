"""The streets of the invented river city, in kilometres east and north of its centre."""

from dataclasses import dataclass, field
from itertools import pairwise

import networkx as nx
import numpy as np

from netdesign.model.arrays import Floats

Cell = tuple[int, int]  # column and row of the street grid; the river runs between rows -1 and 0

COLUMNS, ROWS = range(-9, 10), range(-8, 9)
NORTH_SOUTH = [
    "Quarry Lane",
    "Fuller Street",
    "Heron Street",
    "Mill Road",
    "Cooper Street",
    "Linden Street",
    "Abbey Road",
    "Glover Street",
    "Chapel Street",
    "High Street",
    "Corn Street",
    "Mason Street",
    "Station Road",
    "Rowan Street",
    "Tanner Street",
    "Foundry Road",
    "Kiln Street",
    "Dyer Street",
    "Marsh Lane",
]
EAST_WEST = [
    "Heath Lane",
    "Barley Street",
    "Southgate",
    "Clover Street",
    "Orchard Street",
    "College Avenue",
    "Weaver Street",
    "South Quay",
    "North Quay",
    "Guild Street",
    "Market Avenue",
    "Garden Street",
    "Laurel Street",
    "Park Avenue",
    "Beacon Street",
    "Hillcrest",
    "Moor Lane",
]
MAIN_COLUMNS, MAIN_ROWS = (-6, -3, 0, 3, 6), (-6, -3, -1, 2, 5)
BRIDGES = {-6: "Mill Bridge", -1: "Chapel Bridge", 0: "Old Bridge", 3: "Station Bridge"}

# Each kind of road: lanes, vehicles an hour in a lane, and km/h.
KINDS = {
    "street": (1, 600, 32),
    "main road": (2, 750, 48),
    "bridge": (2, 750, 44),
    "ring road": (2, 1700, 88),
    "connector": (1, 9000, 25),
}


@dataclass
class Road:
    """A two-way road between two junctions."""

    ends: tuple[str, str]
    name: str
    kind: str
    shape: Floats
    extra: dict[str, object] = field(default_factory=dict)


def junction(cell: Cell) -> str:
    """A map reference, such as J9."""
    return f"{chr(ord('A') + cell[0] - COLUMNS[0])}{cell[1] - ROWS[0] + 1}"


def river(x: Floats) -> Floats:
    return -0.3 + 0.55 * np.sin(0.62 * x + 0.5) + 0.1 * x


def place(column: Floats, row: Floats) -> Floats:
    """Blocks grow towards the edge of town, and streets near the river follow its bends."""
    x = 0.46 * column * (1 + 0.028 * abs(column)) + 0.16 * np.sin(0.45 * row + 0.4)
    away = row + 0.5
    y = 0.4 * away * (1 + 0.028 * abs(away)) + 0.1 * np.tanh(4 * away)
    return np.stack([x, y - 0.3 + (river(x) + 0.3) * np.exp(-((away / 7) ** 2))], axis=-1)


def ring(angle: Floats) -> Floats:
    radius = 1 + 0.03 * np.sin(3 * angle + 1)
    return np.stack([6.35 * radius * np.cos(angle), 4.9 * radius * np.sin(angle) - 0.05], axis=-1)


class Streets:
    """Junctions and roads: a bent grid, four bridges, and a ring road with a gap north-east."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.cells = [(c, r) for c in COLUMNS for r in ROWS if (c / 9.6) ** 2 + (r / 8.6) ** 2 <= 1]
        self.points = {
            junction(cell): place(*np.array(cell, dtype=float)) + rng.normal(0, 0.035, 2)
            for cell in self.cells
        }
        self.roads: list[Road] = []
        self.exits: dict[str, float] = {}  # the ring road's junctions, with their angles
        self._lay_grid(rng)
        self._lay_ring()

    def straight(self, start: str, end: str, name: str, kind: str) -> Road:
        return Road((start, end), name, kind, np.array([self.points[start], self.points[end]]))

    def along_ring(self, start: str, end: str, name: str) -> Road:
        first = self.exits[start]
        angles = np.linspace(first, first + (self.exits[end] - first) % (2 * np.pi), 7)
        return Road((start, end), name, "ring road", ring(angles))

    def _lay_grid(self, rng: np.random.Generator) -> None:
        graph = nx.Graph()
        for column, row in self.cells:
            east = EAST_WEST[row - ROWS[0]], "main road" if row in MAIN_ROWS else "street"
            north = (
                NORTH_SOUTH[column - COLUMNS[0]],
                ("main road" if column in MAIN_COLUMNS else "street"),
            )
            if row == -1 and column in BRIDGES:
                north = BRIDGES[column], "bridge" if column in MAIN_COLUMNS else "street"
            for other, (name, kind) in (((column + 1, row), east), ((column, row + 1), north)):
                wet = row == -1 and other[1] == 0 and column not in BRIDGES
                if other in self.cells and not wet:
                    ends = junction((column, row)), junction(other)
                    graph.add_edge(*ends, road=self.straight(*ends, name, kind))
        for start, end, road in list(graph.edges(data="road")):
            spare = min(graph.degree[start], graph.degree[end]) > 3 and "Bridge" not in road.name
            if road.kind == "street" and spare and rng.random() < 0.4:
                graph.remove_edge(start, end)
            else:
                self.roads.append(road)

    def _lay_ring(self) -> None:
        ends: list[tuple[Cell, str]] = []
        for column in (-3, 0, 3):
            line = [cell for cell in self.cells if cell[0] == column]
            ends += [(cell, NORTH_SOUTH[column - COLUMNS[0]]) for cell in (line[0], line[-1])]
        for row in (-6, -3, 2, 5):
            line = [cell for cell in self.cells if cell[1] == row]
            ends += [(cell, EAST_WEST[row - ROWS[0]]) for cell in (line[0], line[-1])]

        def angle(cell: Cell) -> float:
            x, y = self.points[junction(cell)]
            return float(np.arctan2(y / 4.9, x / 6.35) % (2 * np.pi))

        for number, (cell, name) in enumerate(sorted(ends, key=lambda end: angle(end[0])), 1):
            exit_ = f"Exit {number}"
            self.exits[exit_], self.points[exit_] = angle(cell), ring(np.array(angle(cell)))
            self.roads.append(self.straight(junction(cell), exit_, name, "main road"))
        names = list(self.exits)
        for start, end in pairwise([*names[2:], *names[:2]]):
            self.roads.append(self.along_ring(start, end, "Ring Road"))
