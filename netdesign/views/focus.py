"""The class and the time of day that a view shows. Choosing them solves nothing."""

from dataclasses import dataclass, replace

from netdesign.equilibrium import Equilibrium


@dataclass(frozen=True)
class Focus:
    """Positions in the network's tables. None is all classes, or the whole day."""

    user_class: int | None = None
    time: int | None = None

    def of(self, state: Equilibrium) -> Equilibrium:
        """The equilibrium of the chosen time, whose unit of flow names that time."""
        if self.time is None:
            return state
        part, name = state.by_time[self.time], state.network.times.ids[self.time]
        units = replace(part.network.units, flow=f"vehicles in {name}")
        return replace(part, network=part.network.replace(units=units))


WHOLE = Focus()
