"""Distance, fuel and CO2 of the traffic, where the network's units are known."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats
from netdesign.model.errors import listing

SOURCE = "an older edition of the UK's appraisal guidance, as github.com/nismod/transport has it"
SPELLING = "A/B/C/D/KG"
_SPEEDS = 10.0, 130.0  # km/h, between which the curves hold
_HEAVY = 1.5  # pce, above which a class gets the lorry's curve


@dataclass(frozen=True)
class FuelCurve:
    """Litres a km at v km/h are a / v + b + c v + d v^2."""

    a: float
    b: float
    c: float
    d: float
    co2: float  # kg a litre

    def litres(self, speed: Floats) -> Floats:
        v = np.clip(speed, *_SPEEDS)
        return self.a / v + self.b + self.c * v + self.d * v**2


EXAMPLES = {
    "petrol car": FuelCurve(1.11932, 0.0440048, -8.14e-5, 2.45e-6, 2.071),
    "rigid lorry": FuelCurve(1.81290, 0.326784, -4.94783e-3, 4.26e-5, 2.42),
    "none": FuelCurve(0.0, 0.0, 0.0, 0.0, 0.0),
}


def class_ids(network: Network) -> list[str]:
    return network.classes.ids.tolist() or ["all"]


def has_distances(network: Network) -> bool:
    return bool(network.units.per_km and np.isfinite(network.links.length).any())


def has_speeds(network: Network) -> bool:
    return has_distances(network) and network.units.per_hour is not None


def _curve(text: str, class_id: str) -> FuelCurve:
    if text in EXAMPLES:
        return EXAMPLES[text]
    try:
        numbers = [float(part) for part in str(text).split("/")]
    except ValueError:
        numbers = []
    if len(numbers) != 5 or not all(map(math.isfinite, numbers)):
        raise InputError(
            f"The fuel of class {class_id} is one of {', '.join(EXAMPLES)}, or five numbers "
            f"{SPELLING}; it is {text!r}."
        )
    curve = FuelCurve(*numbers)
    if curve.co2 < 0 or curve.litres(np.linspace(*_SPEEDS, 121)).min() < 0:
        raise InputError(f"The fuel curve of class {class_id} gives negative litres or CO2.")
    return curve


def usual_curves(network: Network) -> dict[str, str]:
    """By class id, the name of the example that suits its size."""
    names = ["rigid lorry" if pce > _HEAVY else "petrol car" for pce in network.weights.pce]
    return dict(zip(class_ids(network), names, strict=True))


def fuel_curves(network: Network, given: Mapping[str, str]) -> tuple[FuelCurve, ...]:
    ids = class_ids(network)
    if unknown := sorted(set(given) - set(ids)):
        raise InputError(
            f"Fuel is given for {listing(unknown)}, but the classes are {listing(ids)}."
        )
    return tuple(_curve(given.get(i, usual), i) for i, usual in usual_curves(network).items())


def burned(state: Equilibrium, curves: Sequence[FuelCurve]) -> Floats:
    """Vehicle-km, litres and tonnes of CO2 at one time of day. 0 where units do not tell."""
    units = state.network.units
    km = np.nan_to_num(state.network.links.length) / (units.per_km or math.inf)
    driven = state.class_flow * km
    if units.per_hour is None:
        return np.array([driven.sum(), 0.0, 0.0])
    fastest = np.full(len(km), math.inf)
    speed = np.divide(km * units.per_hour, state.time, out=fastest, where=state.time > 0)
    litres = np.array([row @ c.litres(speed) for row, c in zip(driven, curves, strict=True)])
    return np.array([driven.sum(), litres.sum(), litres @ [c.co2 for c in curves] / 1000])
