"""The delay families, as compiled functions of the ratio u = flow / capacity.

Every family has a free-flow time t0, a scale k and a power p:

    power       t0 + k u^p                                    BPR has k = t0 alpha and p = beta
    polynomial  t0 + a1 u + a2 u^2 + ...                      coefficients in place of k and p
    mm1         t0 + k u / (1 - u) with k = t0                that is, t0 C / (C - x)
    davidson    t0 + k u / (1 - u)                            k = t0 J
    shifted     (k^(1/p) u + t0^(1/p))^p                      that is, (a x + b)^p
    conical     t0 + k (1 + sqrt(p^2 (1 - u)^2 + b^2) - p (1 - u) - b),  b = (2p - 1) / (2p - 2)
    akcelik     t0 + k (u - 1 + sqrt((u - 1)^2 + p u))

To add a family, give it a code, a branch in `curve` and in `area`, and its rules in checks.py.
"""

import math
from enum import IntEnum

import numpy as np

from netdesign.compiled import kernel, tight_kernel
from netdesign.model.arrays import Floats, Ints8, Rows

POWER, POLYNOMIAL, MM1, DAVIDSON, SHIFTED, CONICAL, AKCELIK = range(7)

# Past this ratio a queueing delay continues as a parabola, so that an overloaded first guess has a
# finite cost. The solver refuses an answer that ends there.
POLE_RATIO = 1.0 - 1e-6


class Delay(IntEnum):
    """The family of a link's delay function."""

    POWER = POWER
    POLYNOMIAL = POLYNOMIAL
    MM1 = MM1
    DAVIDSON = DAVIDSON
    SHIFTED = SHIFTED
    CONICAL = CONICAL
    AKCELIK = AKCELIK


@tight_kernel
def _power(k: float, p: float, u: float) -> tuple[float, float, float]:
    """k u^p and its two derivatives."""
    if k == 0.0 or p == 0.0:
        return k, 0.0, 0.0
    if p == 1.0:
        return k * u, k, 0.0
    if p == 4.0:
        return k * u * u * u * u, 4.0 * k * u * u * u, 12.0 * k * u * u
    if u < 1e-100:
        return k * u**p, k * p * u ** (p - 1.0), k * p * (p - 1.0) * u ** (p - 2.0)
    value = k * u**p
    return value, p * value / u, p * (p - 1.0) * value / (u * u)


@tight_kernel
def curve(
    kind: int, t0: float, k: float, p: float, coefficients: Floats, u: float
) -> tuple[float, float, float]:
    """The time at ratio u, and its first and second derivatives with respect to u."""
    if kind == POLYNOMIAL:
        value = slope = bend = 0.0
        for j in range(len(coefficients) - 1, -2, -1):
            bend = bend * u + 2.0 * slope
            slope = slope * u + value
            value = value * u + (coefficients[j] if j >= 0 else t0)
        return value, slope, bend
    if kind == POWER or k == 0.0:
        value, slope, bend = _power(k, p, u)
        return t0 + value, slope, bend
    if kind in (MM1, DAVIDSON):
        inside = min(u, POLE_RATIO)
        past, room = u - inside, 1.0 - inside
        slope, bend = k / room**2, 2.0 * k / room**3
        return (
            t0 + k * inside / room + past * (slope + 0.5 * past * bend),
            slope + past * bend,
            bend,
        )
    if kind == SHIFTED:
        a = k ** (1.0 / p)
        value, slope, bend = _power(1.0, p, a * u + t0 ** (1.0 / p))
        return value, a * slope, a * a * bend
    if kind == CONICAL:
        b, w = (2.0 * p - 1.0) / (2.0 * p - 2.0), p * (1.0 - u)
        root = math.hypot(w, b)
        value = max(0.0, 1.0 + root - w - b)
        return t0 + k * value, k * p * (1.0 - w / root), k * (p * b) ** 2 / root**3
    root = math.sqrt((u - 1.0) ** 2 + p * u)
    rise = p * u / (root + 1.0 - u) if u < 1.0 else u - 1.0 + root
    return t0 + k * rise, k * (rise + 0.5 * p) / root, k * (p - 0.25 * p * p) / root**3


@tight_kernel
def _root_area(w: float, square: float) -> float:
    """An antiderivative of sqrt(w^2 + square)."""
    return 0.5 * (w * math.sqrt(w * w + square) + square * math.asinh(w / math.sqrt(square)))


@tight_kernel
def area(kind: int, t0: float, k: float, p: float, coefficients: Floats, u: float) -> float:
    """The integral of the time from ratio 0 to u."""
    if kind == POLYNOMIAL:
        total = t0 * u
        for j in range(len(coefficients)):
            total += coefficients[j] * u ** (j + 2) / (j + 2)
        return total
    if k == 0.0:
        return t0 * u
    if kind == POWER:
        return u * (t0 + _power(k, p, u)[0] / (p + 1.0))
    if kind in (MM1, DAVIDSON):
        inside = min(u, POLE_RATIO)
        past = u - inside
        value, slope, bend = curve(kind, t0, k, p, coefficients, inside)
        beyond = past * (value + past * (slope / 2.0 + past * bend / 6.0))
        return (t0 - k) * inside - k * math.log1p(-inside) + beyond
    if kind == SHIFTED:
        a, b = k ** (1.0 / p), t0 ** (1.0 / p)
        if a * u < b:  # the plain difference of powers would cancel
            return float(t0 * b * math.expm1((p + 1.0) * math.log1p(a * u / b)) / (a * (p + 1.0)))
        return float(((a * u + b) ** (p + 1.0) - t0 * b) / (a * (p + 1.0)))
    if kind == CONICAL:
        b = (2.0 * p - 1.0) / (2.0 * p - 2.0)
        under_root = (_root_area(p, b * b) - _root_area(p * (1.0 - u), b * b)) / p
        return t0 * u + k * ((1.0 - b - p) * u + 0.5 * p * u * u + under_root)
    shift, square = 0.5 * p - 1.0, p - 0.25 * p * p
    under_root = _root_area(u + shift, square) - _root_area(shift, square)
    return t0 * u + k * (0.5 * u * u - u + under_root)


@kernel
def evaluate(
    kind: Ints8, t0: Floats, k: Floats, p: Floats, terms: Rows[Floats], ratio: Floats
) -> Floats:
    """Four rows for all links: time, its two derivatives by the ratio, and its area."""
    out = np.empty((4, len(ratio)))
    for i in range(len(ratio)):
        u = ratio[i]
        if kind[i] == POWER:  # nearly every link; this way takes no row of terms
            rise, out[1, i], out[2, i] = _power(k[i], p[i], u)
            out[0, i], out[3, i] = t0[i] + rise, u * (t0[i] + rise / (p[i] + 1.0))
        else:
            out[0, i], out[1, i], out[2, i] = curve(kind[i], t0[i], k[i], p[i], terms[i], u)
            out[3, i] = area(kind[i], t0[i], k[i], p[i], terms[i], u)
    return out
