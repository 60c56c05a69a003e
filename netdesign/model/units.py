"""The units that a network's numbers are in. Solvers never convert; labels and money do."""

from dataclasses import dataclass

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}


@dataclass(frozen=True)
class Units:
    """Unit names. An empty name means that the files do not say."""

    time: str = ""  # a key of SECONDS
    length: str = ""  # a key of METRES
    flow: str = ""  # a label, such as "veh/h"
    money: str = ""  # a label, such as "EUR"

    @property
    def per_hour(self) -> float | None:
        """How many time units make an hour, if that is known."""
        return 3600.0 / SECONDS[self.time] if self.time in SECONDS else None

    @property
    def per_km(self) -> float | None:
        """How many length units make a kilometre, if that is known."""
        return 1000.0 / METRES[self.length] if self.length in METRES else None

    @property
    def valued_time(self) -> tuple[float, str]:
        """What a value of time pays for, in time units and in words: an hour, if that is known."""
        return (self.per_hour, "per hour") if self.per_hour else (1.0, "per time unit")

    @property
    def time_label(self) -> str:
        return self.time or "time units"

    @property
    def length_label(self) -> str:
        return self.length or "length units"

    @property
    def flow_label(self) -> str:
        return self.flow or "vehicles"

    @property
    def total_time_label(self) -> str:
        """The unit of flow times time."""
        return f"veh-{self.time}" if self.time else "veh × time"
