import numpy as np
import pytest
from scipy.integrate import quad

from netdesign.model import Delay, Links

CONE = 7 / 6
CASES = {
    "bpr": ({"delay_scale": 0.3, "delay_power": 4}, lambda u: 2 + 0.3 * u**4),
    "root": ({"delay_scale": 3, "delay_power": 0.5}, lambda u: 2 + 3 * u**0.5),
    "power zero": ({"delay_scale": 3, "delay_power": 0}, lambda u: 5.0),
    "polynomial": (
        {"delay": Delay.POLYNOMIAL, "coefficients": [[1, 0, 3]]},
        lambda u: 2 + u + 3 * u**3,
    ),
    "mm1": ({"delay": Delay.MM1, "delay_scale": 2}, lambda u: 2 / (1 - u)),
    "davidson": ({"delay": Delay.DAVIDSON, "delay_scale": 0.5}, lambda u: 2 + 0.5 * u / (1 - u)),
    "shifted": (
        {"delay": Delay.SHIFTED, "delay_scale": 27, "delay_power": 3},
        lambda u: (3 * u + 2 ** (1 / 3)) ** 3,
    ),
    "conical": (
        {"delay": Delay.CONICAL, "delay_scale": 2, "delay_power": 4},
        lambda u: 2 * (2 + np.hypot(4 * (1 - u), CONE) - 4 * (1 - u) - CONE),
    ),
    "akcelik": (
        {"delay": Delay.AKCELIK, "delay_scale": 15, "delay_power": 0.01},
        lambda u: 2 + 15 * (u - 1 + np.sqrt((u - 1) ** 2 + 0.01 * u)),
    ),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("u", [0.1, 0.6, 0.95])
def test_each_family_matches_its_formula_with_derivatives_and_integral(name, u):
    columns, formula = CASES[name]
    links = Links.build(tail=[0], head=[1], capacity=10, free_flow_time=2, **columns)
    step = 1e-4
    below, at, above = formula(u - step), formula(u), formula(u + step)
    assert links.time([10 * u])[0] == pytest.approx(at, rel=1e-12)
    assert links.slope([10 * u])[0] == pytest.approx((above - below) / (20 * step), rel=1e-4)
    bend = (above - 2 * at + below) / step**2
    assert links.curve(u).bend[0] == pytest.approx(bend, rel=1e-4, abs=1e-6)
    assert links.integral([10 * u])[0] == pytest.approx(10 * quad(formula, 0, u)[0], rel=1e-9)


@pytest.mark.parametrize("name", CASES)
def test_an_empty_link_has_finite_costs(name):
    links = Links.build(tail=[0], head=[1], free_flow_time=2, **CASES[name][0])
    assert links.time([0])[0] == pytest.approx(CASES[name][1](0.0))
    assert links.external_cost([0])[0] == 0
    assert links.integral([0])[0] == pytest.approx(0, abs=1e-14)
