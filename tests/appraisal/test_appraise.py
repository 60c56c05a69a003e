import dataclasses
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from netdesign import InputError, Status, appraise, assign, design_capacity, read_network
from netdesign.cli import main
from netdesign.equilibrium import welfare
from netdesign.formats import network_files, zip_files
from netdesign.model import Classes, Times, Units
from netdesign.model.network import Zones
from netdesign.studies.appraisal import study
from netdesign.studies.costs import Costs
from tests.full_model import full_network
from tests.networks import parallel, random_network

TERMS = {"capital": 5e6, "years": 20, "discount": 0.04, "periods_a_year": 500}
ANNUITY = sum(1.04**-year for year in range(1, 21))


def two_routes():
    """Verhoef, Nijkamp and Rietveld's case, and the best toll on one of its routes."""
    base = parallel(2500, capacity=[1000, 1000], free_flow_time=20, delay_scale=20)
    base = base.replace(demand=base.demand.replace(base_cost=25, elasticity=-1), response="linear")
    return base.with_tolls([0, 60 / 11]), base


def one_road(trips=1000):
    """Widening saves 5 (q / 1000) minutes on each of q trips."""
    base = parallel(trips, capacity=[1000], free_flow_time=10, delay_scale=10, length=10)
    base = base.replace(units=Units("min", "km", "veh/h", "EUR"), toll_weight=5.0)
    return base.with_links(capacity=2000), base


def widened(base):
    return base.with_links(capacity=base.links.capacity * np.resize([1.5, 1, 1], len(base.links)))


def run(capsys, *words):
    with pytest.raises(SystemExit, match=r"^0$"):
        main([*map(str, words), "--json"])
    return json.loads(capsys.readouterr().out)


def test_a_designs_folder_gives_the_known_value(tmp_path, capsys):
    base = tmp_path / "base.zip"
    base.write_bytes(zip_files(network_files(two_routes()[1])))
    run(capsys, "tolls", base, "--links", "2", "--out", tmp_path / "out")
    flags = "--capital 5e6 --years 20 --discount 0.04 --periods-a-year 500"
    found = run(capsys, "appraise", tmp_path / "out", "--baseline", base, *flags.split())
    assert found["welfare_gain"] == pytest.approx(1022.727, abs=1e-3)
    assert found["npv"] == pytest.approx(1_949_598.70, abs=0.01)
    assert found["bcr"] == pytest.approx(1.38992, abs=1e-5)
    assert found["payback_year"] == 13
    first = found["years"][1]
    assert first["user_gain"]["all"] < 0 < first["revenue"] and first["co2"] is None
    assert run(capsys, "appraise", tmp_path / "out", "--baseline", base)["bcr"] is None


def test_growth_running_cost_fuel_and_carbon_follow_the_closed_form():
    scheme, base = one_road()
    result = appraise(
        scheme, baseline=base, **TERMS, growth=0.02, running_cost=9e3, carbon_price=80
    )
    q = 1000 * 1.02 ** np.arange(1, 21)
    speeds = 600 / (10 + 10 * q / np.array([[2000], [1000]]))
    litres = 1.11932 / speeds + 0.0440048 - 8.14e-5 * speeds + 2.45e-6 * speeds**2
    tonnes = 500 * q * 10 * (litres[0] - litres[1]) * 2.071 / 1000
    net = (500 * q * q / 1000 - 80 * tonnes - 9e3) @ 1.04 ** -np.arange(1.0, 21)
    assert result.years.co2[1:] == pytest.approx(tonnes)
    assert (result.npv, result.bcr) == pytest.approx((net - 5e6, net / 5e6))
    electric = appraise(scheme, baseline=base, fuel={"all": "none"}, carbon_price=80)
    assert electric.npv == appraise(scheme, baseline=base).npv


def test_each_time_of_day_counts_its_own_days():
    base = full_network(1)
    base = base.replace(times=dataclasses.replace(base.times, days=np.array([250.0, 40.0])))
    states = [assign(each).equilibrium.by_time for each in (widened(base), base)]
    yearly = [250, 40] @ np.array([welfare(*pair).gain for pair in zip(*states, strict=True)])
    result = appraise(widened(base), baseline=base, **TERMS)
    assert result.npv == pytest.approx(yearly * ANNUITY - 5e6)
    assert "annualisation factor is not used" in " ".join(result.notes)


def test_a_scheme_in_another_order_with_its_own_base_costs_is_matched_by_id():
    base = full_network(2)
    scheme = widened(base).with_tolls(base.tolls + np.array([[0.0], [0.3]]))
    demand, zones = scheme.demand.take(np.arange(len(base.demand))[::-1]), scheme.zones

    def reverse(table):
        return type(table)(*(getattr(table, f.name)[::-1] for f in dataclasses.fields(table)))

    shuffled = scheme.with_tolls(scheme.tolls[::-1]).replace(
        classes=reverse(scheme.classes),
        times=reverse(scheme.times),
        zones=Zones.build(zones.ids[::-1], [zones.members(z) for z in range(len(zones))][::-1]),
        demand=demand.replace(
            origin=len(zones) - 1 - demand.origin,
            destination=len(zones) - 1 - demand.destination,
            user_class=len(scheme.classes) - 1 - demand.user_class,
            time_of_day=1 - demand.time_of_day,
            base_cost=1.0,
        ),
    )
    result = appraise(shuffled, baseline=base)
    assert result.npv == pytest.approx(appraise(scheme, baseline=base).npv, rel=1e-9)
    assert not result.notes
    more = appraise(scheme.scale_demand(2), baseline=base)
    assert more.npv == pytest.approx(result.npv) and "different trips" in more.notes[0]


def test_tolls_keep_the_value_of_time_that_they_were_designed_at():
    scheme, base = two_routes()
    dearer = scheme.replace(toll_weight=0.5).with_tolls(2 * scheme.tolls)
    assert appraise(dearer, baseline=base).welfare.gain == pytest.approx(2 * 11250 / 11)


@pytest.mark.parametrize("seed", range(3))
def test_filled_in_years_agree_with_solving_them_all(seed, monkeypatch):
    monkeypatch.setattr(study, "_SMALL", 0)
    base = full_network(seed, ("classes", "response")) if seed else random_network(seed)
    some, every = (
        appraise(widened(base), baseline=base, growth=0.01, every_year=flag)
        for flag in (False, True)
    )
    assert some.years.solved.sum() < every.years.solved.sum() == 30
    assert some.npv == pytest.approx(every.npv, rel=2e-3)


def test_links_count_from_their_opening_and_capital_when_it_is_spent():
    base = parallel(1, free_flow_time=[10, 7, 4], delay_scale=0).with_links(potential=[0, 1, 1])
    terms = {"years": 4, "discount": 0.1, "periods_a_year": 1}
    result = appraise(
        base.with_links(potential=False), baseline=base, capital=[2, 0, 5], opens={"3": 3}, **terms
    )
    assert result.years.net.tolist() == [-2, 3, -2, 6, 6]
    assert result.bcr == pytest.approx(
        (3 / 1.1 + 3 / 1.1**2 + 6 / 1.1**3 + 6 / 1.1**4) / (2 + 5 / 1.1**2)
    )
    assert result.payback_year == 3


def test_capital_is_renewed_and_its_unused_life_is_credited():
    assert Costs((100.0,), 4).capital_by_year(6).tolist() == [100, 0, 0, 0, 100, 0, -50]
    assert Costs((100.0,), 3).capital_by_year(3).tolist() == [100, 0, 0, 0]
    assert Costs((100.0,), 20, 7.0).a_year(0.04, 5) == pytest.approx(100 / ANNUITY + 7)


def test_switching_values_follow_the_closed_form():
    scheme, base = one_road()
    result = appraise(scheme, baseline=base, **TERMS, sensitivity=True)
    swings, gains = {swing.factor: swing for swing in result.sensitivity}, 5e5 * ANNUITY
    assert swings["demand"].npv_high == pytest.approx(1.2**2 * gains - 5e6)
    assert swings["demand"].switching_value == pytest.approx((5e6 / gains) ** 0.5, abs=1e-3)
    assert swings["value of time"].switching_value == pytest.approx(5e6 / gains, abs=1e-3)
    assert swings["capital cost"].switching_value == pytest.approx(gains / 5e6)
    assert swings["elasticity"].switching_value is None and swings["elasticity"].searched_from == -1
    responsive = base.replace(demand=base.demand.replace(elasticity=-0.3, base_cost=20))
    npv = appraise(scheme, baseline=responsive, **TERMS).npv
    assert swings["elasticity"].npv_low == pytest.approx(npv)


def test_the_tornado_of_a_toll_is_the_same_in_other_processes():
    scheme, base = two_routes()
    swings = appraise(scheme, baseline=base, **TERMS, sensitivity=True).sensitivity
    value = next(swing for swing in swings if swing.factor == "value of time").switching_value
    assert abs(appraise(scheme, baseline=base, **TERMS, value_of_time=value).npv) < 2e3
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        there = appraise(scheme, baseline=base, **TERMS, sensitivity=True, executor=pool)
    assert there.sensitivity == swings


def test_a_stop_keeps_the_appraisal():
    scheme, base = two_routes()
    result = appraise(scheme, baseline=base, **TERMS, sensitivity=True, progress=lambda _: True)
    assert result.status is Status.STOPPED and result.npv == pytest.approx(1_949_598.70)


@pytest.mark.parametrize("seed", range(4))
def test_the_error_covers_what_a_loose_gap_does(seed):
    base = full_network(seed) if seed % 2 else random_network(seed)
    exact, loose = (appraise(widened(base), baseline=base, gap=gap) for gap in (1e-12, 1e-3))
    assert abs(loose.npv - exact.npv) <= loose.npv_error
    assert exact.npv_error < 1e-3 * abs(exact.npv)
    assert "within the numerical error" in " ".join(appraise(base, baseline=base).notes)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        (
            {"zones": Zones.build(["s", "u"], [[0], [1]])},
            {},
            "different zones: only the scheme has u",
        ),
        ({"classes": Classes.build(["van"])}, {}, "different classes: only the scheme has van"),
        ({"times": Times.build(["am"])}, {}, "different times of day"),
        ({"units": Units("h", "km")}, {}, "different units of time: h and min"),
        ({"units": Units(money="GBP")}, {}, "different units of money"),
        ({"distance_weight": 1.0}, {}, "distance weight is 1 in the scheme"),
        ({}, {"capital": -1}, "capital cost must be"),
        ({}, {"running_cost": -1}, "operating cost must be"),
        ({}, {"life": -30}, "life must be"),
        ({}, {"years": 0}, "number of years"),
        ({}, {"discount": 4}, "such as 0.04"),
        ({}, {"growth": 2}, "such as 0.02"),
        ({}, {"periods_a_year": 0}, "annualisation factor .* must be"),
        ({}, {"capital": [1, 1, 1], "years": 1}, "spent until year 2"),
        ({}, {"opens": {"9": 2}}, "no link with id 9"),
        ({}, {"fuel": {"all": "1/2"}}, "five numbers"),
        ({}, {"fuel": {"bus": "none"}}, "the classes are all"),
    ],
)
def test_bad_input_names_its_cause(changes, options, message):
    scheme, base = one_road()
    with pytest.raises(InputError, match=message):
        appraise(scheme.replace(**changes), baseline=base, **options)


def test_what_cannot_be_valued_says_why():
    scheme, base = two_routes()
    with pytest.raises(InputError, match="known units"):
        appraise(scheme, baseline=base, carbon_price=50)
    motorway = read_network("motorway")
    with pytest.raises(InputError, match=r"cannot carry the trips in year \d+"):
        appraise(motorway, baseline=motorway, growth=0.1)


def test_capital_prices_give_the_net_gain_that_the_appraisal_finds(tmp_path, capsys):
    terms = ["--periods-a-year", 400, "--discount", 0.05]
    plan = run(capsys, "capacity", "three-routes", "--life", 25, *terms, "--out", tmp_path)
    found = run(capsys, "appraise", tmp_path, "--baseline", "three-routes", "--years", 25, *terms)
    worth = 400 / 5 * sum(1.05**-year for year in range(1, 26))
    assert found["years"][0]["capital"] == plan["spending"] > 0
    assert found["npv"] == pytest.approx((plan["baseline_objective"] - plan["objective"]) * worth)
    for options, message in (({"life": -5}, "life must be"), ({"life": 5, "periods": 9}, "both")):
        with pytest.raises(InputError, match=message):
            design_capacity(read_network("three-routes"), **options)


def test_a_sequences_folder_is_appraised_as_its_projects_open(tmp_path, capsys):
    plan = run(capsys, "sequence", "greedy-trap", "--discount", 0.1, "--out", tmp_path)
    flags = ["--years", len(plan["period_costs"]) - 1, "--discount", 0.1, "--periods-a-year", 1]
    found = run(capsys, "appraise", tmp_path, "--baseline", "greedy-trap", *flags)
    first, years = plan["period_costs"][0], found["years"]
    costs = [(first - year["user_gain"]["all"]) * year["discount_factor"] for year in years]
    assert costs == pytest.approx(plan["period_costs"])
    assert sum(year["capital"] for year in years) == len(plan["order"]) > years[0]["capital"]
