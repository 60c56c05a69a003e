"""The columns that describe a link's delay function, in both directions.

Planners give each family's usual parameters. `delay_scale` and `delay_power`, the model's own
two numbers, override them in any family, and are written wherever the usual ones would lose a bit.
"""

from typing import Any

import numpy as np

from netdesign.formats.meaning.columns import COEFFICIENTS
from netdesign.formats.meaning.roads.directions import LinkRows, given_or
from netdesign.formats.meaning.roads.road_defaults import by_road_type
from netdesign.formats.options import Reading
from netdesign.model.arrays import Floats, Ints
from netdesign.model.curves import Delay
from netdesign.model.links import Links
from netdesign.model.units import Units

ALPHA, BETA = 0.15, 4.0
_NAMES = {family: family.name.lower() for family in Delay} | {Delay.POWER: "bpr"}
_FAMILIES = {name: float(family) for family, name in _NAMES.items()}
_MEANINGS = _FAMILIES | {"power": float(Delay.POWER), "m/m/1": float(Delay.MM1), "": np.nan}
_TELLTALES = {
    Delay.DAVIDSON: "davidson_j",
    Delay.SHIFTED: "delay_a",
    Delay.CONICAL: "conical_alpha",
    Delay.AKCELIK: "akcelik_j",
}


def _families(rows: LinkRows, coefficients: Floats) -> Ints:
    """Each link's family: as named, or else the one whose parameter is filled in."""
    implied = np.where(coefficients.any(axis=1), Delay.POLYNOMIAL, Delay.POWER)
    for family, name in _TELLTALES.items():
        implied[~np.isnan(rows.numbers(name))] = family
    if rows.table.title("delay").casefold() == "delay" and _holds_numbers(rows):
        return implied  # a table of results, whose delay is a time
    named = rows.table.words("delay", _MEANINGS, f"one of {', '.join(_FAMILIES)}")[rows.row]
    return np.where(np.isnan(named), implied, named).astype(np.int8)


def _holds_numbers(rows: LinkRows) -> bool:
    return all(not label or label[0] in "-0123456789" for label in rows.table.coded("delay")[0])


def read_delays(
    rows: LinkRows, time: Floats, capacity: Floats, units: Units, reading: Reading, *, exact: bool
) -> dict[str, Any]:
    """The delay columns of Links. A parameter that is needed and missing is left as NaN."""
    degree = max((n for n, name in enumerate(COEFFICIENTS, start=1) if name in rows), default=0)
    coefficients = np.zeros((len(rows), degree))
    for position, name in enumerate(COEFFICIENTS[:degree]):
        coefficients[:, position] = rows.numbers(name, 0.0)
    family = _families(rows, coefficients)
    alpha, beta = rows.numbers("alpha"), rows.numbers("beta")
    own_scale, own_power = rows.numbers("delay_scale"), rows.numbers("delay_power")
    is_bpr = (family == Delay.POWER) & np.isnan(own_scale)
    alpha = by_road_type(rows, "alpha", alpha, is_bpr & np.isnan(alpha), reading, needed=False)
    beta = by_road_type(rows, "beta", beta, is_bpr & np.isnan(beta), reading, needed=False)
    has_terms = np.full(
        len(rows), exact and rows.table.shapes is None
    )  # we leave out a degree of 0
    for name in COEFFICIENTS[:degree]:
        has_terms |= ~np.isnan(rows.numbers(name))
    period = rows.numbers("akcelik_period", 1.0)
    exponent = given_or(own_power, beta)
    time = np.where(
        family == Delay.SHIFTED, given_or(rows.numbers("delay_b") ** exponent, time), time
    )
    usual: dict[Delay, tuple[Any, Any]] = {
        Delay.POWER: (time * given_or(alpha, ALPHA), given_or(beta, BETA)),
        Delay.POLYNOMIAL: (np.where(has_terms, 0.0, np.nan), 1.0),
        Delay.MM1: (time, 1.0),
        Delay.DAVIDSON: (time * rows.numbers("davidson_j"), 1.0),
        Delay.SHIFTED: ((rows.numbers("delay_a") * capacity) ** exponent, beta),
        Delay.CONICAL: (time, rows.numbers("conical_alpha", alpha)),
        Delay.AKCELIK: (
            0.25 * period * (units.per_hour or np.nan),
            8.0 * rows.numbers("akcelik_j") / (capacity * period),
        ),
    }
    members = [family == code for code in usual]
    scale = given_or(own_scale, np.select(members, [pair[0] for pair in usual.values()]))
    power = given_or(own_power, np.select(members, [pair[1] for pair in usual.values()]))
    if rows.table.title("alpha").casefold() == "b" and "beta" not in rows:
        reading.note(f"{rows.table.name}: the column b was read as BPR's alpha, as in TNTP.")
    lacking = np.isnan(given_or(own_scale, alpha)) | (np.isnan(exponent) & (scale != 0))
    if count := int((lacking & (family == Delay.POWER)).sum()):
        which = "" if count == len(rows) else f" on {count:,} of the links"
        reading.note(
            f"{rows.table.name} lacks alpha or beta{which}, so the default delay "
            f"applies: BPR with alpha {ALPHA:g} and beta {BETA:g}."
        )
    return {
        "free_flow_time": time,
        "delay": family,
        "delay_scale": scale,
        "delay_power": power,
        "coefficients": coefficients,
    }


def missing_parameter(family: int) -> str:
    """What a link of this family lacks when its scale or power is NaN."""
    needs = {
        Delay.POLYNOMIAL: "a coefficient, such as coefficient_1",
        Delay.DAVIDSON: "davidson_j",
        Delay.SHIFTED: "delay_a, delay_b and beta",
        Delay.CONICAL: "conical_alpha",
        Delay.AKCELIK: "akcelik_j and a known time unit",
    }
    return f"the {_NAMES[Delay(family)]} delay needs {needs.get(Delay(family), 'finite numbers')}"


def exact_factor(scale: Floats, time: Floats) -> Floats:
    """The shortest factor with time x factor = scale to the last bit; NaN where there is none."""
    with np.errstate(all="ignore"):
        ratio = np.where(scale == 0, 0.0, scale / time)
        short = np.array([float(f"{value:.12g}") for value in ratio.tolist()])
        factor = np.full(len(scale), np.nan)
        for trial in (np.nextafter(ratio, 0), np.nextafter(ratio, np.inf), ratio, short):
            factor = np.where(time * trial == scale, trial, factor)
    return factor


def delay_columns(links: Links) -> dict[str, Any]:
    """The columns from which `read_delays` gives these links back exactly."""
    family, scale, power = links.delay, links.delay_scale, links.delay_power
    factor = exact_factor(scale, links.free_flow_time)

    def only(values: Floats, *families: Delay) -> Floats:
        return np.where(np.isin(family, families), values, np.nan)

    as_factor = np.isin(family, (Delay.POWER, Delay.DAVIDSON)) & ~np.isnan(factor)
    as_time = np.isin(family, (Delay.MM1, Delay.CONICAL)) & (scale == links.free_flow_time)
    scale_is_said = as_factor | as_time | ((family == Delay.POLYNOMIAL) & (scale == 0))
    power_is_said = np.isin(family, (Delay.POWER, Delay.SHIFTED, Delay.CONICAL))
    power_is_said |= (power == 1) & (family != Delay.AKCELIK)
    is_plain = not family.any() and not links.coefficients.any()
    return {
        "delay": np.array(["" if is_plain else _NAMES[code] for code in Delay], object)[family],
        "alpha": only(factor, Delay.POWER),
        "beta": only(power, Delay.POWER, Delay.SHIFTED),
        "davidson_j": only(factor, Delay.DAVIDSON),
        "conical_alpha": only(power, Delay.CONICAL),
        "delay_scale": np.where(scale_is_said, np.nan, scale),
        "delay_power": np.where(power_is_said, np.nan, power),
    }
