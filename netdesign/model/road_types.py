"""Defaults by road type, for the links whose data lack a capacity, a speed or their lanes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, fields, replace
from typing import Any, Self

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.model.checks import check_number
from netdesign.model.errors import InputError

ANY = "*"  # the type whose values serve wherever a road's own type has none
SPELLING = "CAPACITY/SPEED/LANES"


@dataclass(frozen=True)
class RoadType:
    """What a road of one type has, unless its data say otherwise. None gives no default."""

    lane_capacity: float | None = None  # vehicles an hour
    speed: float | None = None  # km/h
    lanes: float | None = None  # in one direction
    alpha: float | None = None  # of the BPR delay
    beta: float | None = None

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is not None:
                subject = f"A road type's {name.replace('_', ' ')}"
                check_number(subject, value, positive=name not in ("alpha", "beta"))

    @classmethod
    def of(cls, given: Any) -> Self:
        """From itself, a mapping of its fields, or text such as `1800/100/2` or `/50`."""
        if isinstance(given, cls):
            return given
        try:
            if not isinstance(given, Mapping):
                parts = [part.strip() or None for part in str(given).split("/")]
                given = dict(zip(FIELDS[: len(parts)], parts, strict=True))
            values = {name: None if v is None else float(v) for name, v in given.items()}
            return cls(**values)
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"A road type's defaults are {SPELLING}, such as 1800/100/2: vehicles per hour "
                f"per lane, km/h, and lanes in one direction. '{str(given)[:60]}' is not."
            ) from None

    def __str__(self) -> str:
        return "/".join("" if v is None else f"{v:.12g}" for v in astuple(self)).rstrip("/")


FIELDS = tuple(field.name for field in fields(RoadType))
RoadTypes = Mapping[str, RoadType]

# Round figures for OpenStreetMap's classes, as a start for a planner to correct.
TYPICAL: RoadTypes = {
    "motorway": RoadType(2000, 110, 2),
    "motorway_link": RoadType(1500, 60, 1),
    "trunk": RoadType(1800, 80, 2),
    "trunk_link": RoadType(1400, 50, 1),
    "primary": RoadType(1200, 60, 1),
    "primary_link": RoadType(1000, 45, 1),
    "secondary": RoadType(1000, 50, 1),
    "secondary_link": RoadType(900, 40, 1),
    "tertiary": RoadType(800, 40, 1),
    "tertiary_link": RoadType(700, 35, 1),
    "unclassified": RoadType(600, 40, 1),
    "residential": RoadType(500, 30, 1),
    "living_street": RoadType(300, 10, 1),
    "service": RoadType(300, 20, 1),
    ANY: RoadType(800, 40, 1),
}
# Words in the names of other classes. A zone's connector is no road, and is never congested.
_ALIKE = {
    "connector": RoadType(100_000, 40, 1),
    "ramp": TYPICAL["motorway_link"],
    "freeway": TYPICAL["motorway"],
    "arterial": TYPICAL["secondary"],
    "local": TYPICAL["residential"],
}


def road_types(given: Mapping[Any, Any]) -> dict[str, RoadType]:
    """Checked defaults, from any of the forms that `RoadType.of` takes."""
    return {str(name).strip(): RoadType.of(values) for name, values in given.items()}


def with_typical(table: RoadTypes, wanted: Sequence[str]) -> dict[str, RoadType]:
    """The table with typical values where it has none in the wanted fields."""
    filled = {}
    for name, road in table.items():
        alike = (road for word, road in _ALIKE.items() if word in name.casefold())
        typical = TYPICAL.get(name.casefold()) or next(alike, TYPICAL[ANY])
        blank = [field for field in wanted if getattr(road, field) is None]
        filled[name] = replace(road, **{field: getattr(typical, field) for field in blank})
    return filled


def defaults(table: RoadTypes, types: Iterable[str], field: str) -> Floats:
    """One field's default for a road of each of these types, in any case; NaN without one."""
    known = {
        name.casefold(): value
        for name, road in table.items()
        if (value := getattr(road, field)) is not None
    }
    other = known.get(ANY, np.nan)
    is_capacity = field == "lane_capacity" and ANY in known
    connector = _ALIKE["connector"].lane_capacity if is_capacity else other
    names = map(str.casefold, types)
    found = [known.get(name, connector if "connector" in name else other) for name in names]
    return np.array(found, dtype=np.float64)
