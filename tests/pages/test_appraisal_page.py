import zipfile
from pathlib import Path

import pytest

from netdesign import appraise, read_network
from netdesign.studies.saved import open_project_zip, project_zip
from tests.pages.harness import choose, open_app, press, settle, text, widget

# Three projects from the first release's pages, with their money settings. Never write it again.
VERSION_1 = Path(__file__).with_name("money-v1.zip")


def go(app, page):
    return settle(app.switch_page(f"pages/{page}.py").run())


def enter(app, label, value):
    return choose(app, label, value, "number_input")


def test_widen_then_toll_enough_to_pay_then_appraise_and_rank():
    app = open_app("appraisal", "two-crossings", toll_links=["1", "2", "3", "4"])
    space = app.session_state["workspace"]
    assert "nothing to appraise" in text(app)
    app = press(go(app, "capacity"), "Run")
    assert "Capital cost (million EUR): 9.00" in text(app)
    app = go(press(app, "Add tolls"), "tolls")
    app = press(choose(app, "Revenue must pay for this scenario", True, "toggle"), "Run")
    yearly = 9e6 / sum(1.04**-year for year in range(1, 41))
    tolls = space.outcomes["tolls"].result
    assert tolls.revenue >= tolls.min_revenue == pytest.approx(yearly / 500, abs=0.01)
    app = go(press(app, "Appraise"), "appraisal")
    assert space.project.active == "Widening + tolling"
    assert widget(app, "number_input", "Capital cost (EUR)").value == pytest.approx(9e6)

    app = enter(enter(app, "Operating cost (EUR/year)", 1e4), "Appraisal period (years)", 25)
    expected = appraise(
        space.network, baseline=space.base, capital=9e6, life=40, running_cost=1e4, years=25
    )
    assert space.outcomes["appraisal"].result.npv == pytest.approx(expected.npv, rel=1e-6)
    app = press(app, "Run sensitivity tests")
    assert "Each bar changes one assumption" in text(app)
    app = choose(app, "Show", "All schemes ranked")
    assert app.dataframe[0].value["Scheme"].iloc[0] in text(app)
    assert app.dataframe[0].value["NPV (million EUR)"].is_monotonic_decreasing
    assert len(app.dataframe[0].value) == 2

    space.load(open_project_zip(project_zip(space.project), "saved"))
    app = choose(settle(app), "Show", "One scheme")
    assert "Each bar changes one assumption" in text(app) and not space.jobs


def test_a_sequence_is_appraised_as_it_is_built_against_nothing_built():
    app = open_app("sequence", "two-crossings", sequence_links=["2", "4"], growth=1.0)
    app = go(press(press(app, "Run"), "Appraise"), "appraisal")
    space = app.session_state["workspace"]
    plan, result = space.outcomes["sequence"].result, space.outcomes["appraisal"].result
    assert widget(app, "selectbox", "Baseline").value == "Nothing built"
    assert result.years.capital[:3].tolist() == plan.spending.tolist() == [1, 1, 0]
    saved = (plan.baseline_costs - plan.travel_costs) * 500 / 5
    assert result.years.gain[:3] == pytest.approx(saved, abs=1e-3)


def test_the_networks_own_projects_are_ranked_in_one_click():
    network = read_network("three-routes").with_links(
        project_capacity=[900, 0, 0, 900, 0, 0], build_cost=[1e5, 0, 0, 9e9, 0, 0]
    )
    app = press(open_app("appraisal", network), "Or rank 2 projects on the map")
    table = app.dataframe[0].value
    assert list(table["Scheme"]) == ["1", "4"] and list(table["Benefit-cost ratio"] > 1) == [
        True,
        False,
    ]


def test_every_page_reads_the_one_set_of_assumptions():
    network = read_network("three-routes").with_links(project_capacity=[900, 0, 0, 0, 0, 0])
    app = open_app("capacity", network, toll_links=["1"])
    app = enter(enter(app, "Value of time (EUR per hour)", 20.0), "Discount rate (% per year)", 6.0)
    app = choose(app, "Currency", "CHF", "text_input")
    for page in ("capacity", "tolls", "sequence"):
        app = press(go(app, page), "Run")
        assert "CHF" in text(app) and "EUR" not in text(app)
    asked = {slot: o.task.options for slot, o in app.session_state["workspace"].outcomes.items()}
    assert asked["capacity"]["value_of_time"] == asked["tolls"]["value_of_time"] == 20
    assert asked["capacity"]["discount"] == asked["sequence"]["discount"] == 0.06


@pytest.mark.parametrize(
    ("index", "shared"),
    [
        (0, {"value_of_time": 15, "periods_a_year": 600, "growth": 1.5, "discount": 3}),
        (1, {"periods_a_year": 500}),
        (2, {"value_of_time": 18}),
    ],
)
def test_version_1_settings_become_the_projects_and_no_result_goes_out_of_date(index, shared):
    with zipfile.ZipFile(VERSION_1) as projects:
        project = open_project_zip(projects.read(f"{index}.zip"), "v1")
    names = ("value_of_time", "periods_a_year", "growth", "discount")
    assert {name: project.settings[name] for name in names if name in project.settings} == shared
    app = open_app("appraisal", "braess")
    app.session_state["workspace"].load(project)
    for page in project.outcomes:
        app = go(app, page)
        assert app.metric and "Out of date" not in text(app), page
    app = press(go(app, "capacity"), "Use the project's")
    assert ("Out of date" in text(app)) and "its own value of time" not in text(app)
