"""All of a planner's work on one network. Like a network it never changes, so Undo is easy."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, count
from typing import Any, Self

from netdesign.equilibrium import assign
from netdesign.model import InputError, Network
from netdesign.studies.costs import FREE, Costs
from netdesign.studies.scenarios import BASE, MOST_SCENARIOS, Edit, Scenario, UseDesign
from netdesign.studies.task import Outcome

MOST_EARLIER = 5
_LONGEST_NAME = 80


@dataclass(frozen=True, eq=False)
class Project:
    base: Network
    scenarios: tuple[Scenario, ...] = ()
    active: str = BASE  # the scenario that the pages work on
    settings: Mapping[str, Any] = field(default_factory=dict)
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)
    earlier: tuple["Project", ...] = ()  # work put aside by opening something else, latest first
    region: Network | None = None  # that the base was cut from, if it is a study area

    @property
    def has_work(self) -> bool:
        designs = any(outcome.task.solver is not assign for outcome in self.outcomes.values())
        return designs or bool(self.scenarios)

    def followed_by(self, new: "Project") -> "Project":
        """The new project, with this one put aside unless it is only an earlier reading of it."""
        aside = [project for project in self.earlier if project is not new]
        if self.has_work or self.base.name != new.base.name:
            aside.insert(0, replace(self, earlier=()))
        if len(aside) > MOST_EARLIER:
            # The least is lost with an untouched network, then with a small example.
            aside.remove(min(aside[::-1], key=lambda p: (p.has_work, len(p.base.links) > 100)))
        return replace(new, earlier=tuple(aside))

    @property
    def names(self) -> list[str]:
        return [BASE, *(scenario.name for scenario in self.scenarios)]

    def scenario(self, name: str) -> Scenario:
        return next((s for s in self.scenarios if s.name == name), Scenario(BASE))

    def network(self, name: str) -> Network:
        return self.scenario(name).network(self.base)

    def with_base(self, base: Network) -> Self:
        """With other trips or counts. If the trips change, scenarios that hold the old ones go."""
        is_same = base.demand is self.base.demand
        kept = tuple(s for s in self.scenarios if is_same or not s.holds_trips)
        active = self.active if any(s.name == self.active for s in kept) else BASE
        return replace(self, base=base, scenarios=kept, active=active)

    def free_name(self, wish: str) -> str:
        wish = wish[: _LONGEST_NAME - 3]
        numbered = (f"{wish or 'Scenario'} {number}" for number in count(2 if wish else 1))
        return next(name for name in chain([wish], numbered) if name and name not in self.names)

    def add(self, wish: str = "", edits: tuple[Edit, ...] = (), costs: Costs = FREE) -> Self:
        """With one more scenario, which becomes the active one."""
        if len(self.scenarios) >= MOST_SCENARIOS:
            raise InputError(
                f"A project holds {MOST_SCENARIOS} scenarios at most. Delete one first."
            )
        scenario = Scenario(self.free_name(wish), edits, costs)
        return replace(self, scenarios=(*self.scenarios, scenario), active=scenario.name)

    def edit(self, edit: Edit) -> Self:
        """With an edit in the active scenario. The base is never edited: a scenario is started."""
        project = self.add() if self.active == BASE else self
        return project._put(project.scenario(project.active).with_edit(edit, self.base))

    def drop_last_edit(self) -> Self:
        scenario = self.scenario(self.active)
        return self._put(replace(scenario, edits=scenario.edits[:-1]))

    def duplicate(self) -> Self:
        scenario = self.scenario(self.active)
        return self.add(f"{self.active} copy", scenario.edits, scenario.costs)

    def with_costs(self, name: str, costs: Costs) -> Self:
        return replace(self, active=name)._put(replace(self.scenario(name), costs=costs))

    def in_currency(self, name: str) -> Self:
        """With another name for money in every network. Nothing is converted."""

        def named(network: Network) -> Network:
            return network.replace(units=replace(network.units, money=name))

        def renamed(edit: Edit) -> Edit:
            return (
                UseDesign(edit.label, named(edit.network)) if isinstance(edit, UseDesign) else edit
            )

        scenarios = (replace(s, edits=tuple(map(renamed, s.edits))) for s in self.scenarios)
        return replace(self, base=named(self.base), scenarios=tuple(scenarios))

    def rename(self, name: str) -> Self:
        name = " ".join(name.split())
        if not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(f"A scenario's name needs 1 to {_LONGEST_NAME} characters.")
        if name != self.active and name in self.names:
            raise InputError(f"There is a scenario called {name} already.")
        return self._put(replace(self.scenario(self.active), name=name))

    def delete(self) -> Self:
        kept = tuple(scenario for scenario in self.scenarios if scenario.name != self.active)
        return replace(self, scenarios=kept, active=BASE)

    def _put(self, scenario: Scenario) -> Self:
        """With this in place of the active scenario."""
        scenarios = tuple(scenario if old.name == self.active else old for old in self.scenarios)
        return replace(self, scenarios=scenarios, active=scenario.name)
