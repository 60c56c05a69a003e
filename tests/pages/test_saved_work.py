"""Work that a release saved opens on the pages as it was left."""

import json
import zipfile
from pathlib import Path

import pytest

from netdesign import assign
from netdesign.dashboard.router import PAGES
from netdesign.dashboard.state.workspace import Workspace
from netdesign.studies.saved import open_project_zip, read_project
from tests.pages.harness import choose, open_app, settle, text, widget
from tests.studies import frozen

# From the first release's pages, with other maps and comparisons. Never write these again.
VIEWS_1 = Path(__file__).with_name("views-v1.zip")
BUDGETS_1 = Path(__file__).with_name("budgets-v1.zip")
INPUTS = ("button_group", "selectbox", "radio", "toggle", "checkbox", "number_input", "text_input")
# By project of the version 2 workspace and by page, a part of the result that it shows.
SHOWN = {
    "Ålby, study area": {"area": "2,252", "tolls": "4,419", "scenarios": "3,921"},
    "Ålby": {
        "flows": "11 of 11",
        "tolls": "24,652",
        "capacity": "44.62 million",
        "sequence": "9.99 million",
        "scenarios": "975",
        "appraisal": "Each bar changes one assumption",
    },
    "Three routes": {"tolls": "13,782", "capacity": "27,834", "scenarios": "2 of 2"},
    "Gridby": {"town": "4.7 %", "tolls": "1,459"},
    "Braess": {"flows": "5 of 5", "tolls": "498", "capacity": "615.89", "sequence": "240"},
    "Motorway": {"tolls": "2,525", "capacity": "7.22 million", "scenarios": "8.9 %"},
}


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    project = frozen.workspace(2, tmp_path_factory.mktemp("server"))
    return {each.base.name: each for each in (project, *project.earlier)}


def opened(project):
    app = open_app("learn", "braess")
    app.session_state["workspace"] = Workspace(project)
    return app


def go(app, page):
    app = settle(app.switch_page(f"pages/{page}.py").run())
    assert not app.error and "Out of date" not in text(app), page
    return app


def labels(app):
    return [button.label for button in app.button]


def assert_nothing_is_solved_again(app):
    jobs = app.session_state["workspace"].jobs.values()
    assert {job.key[0] for job in jobs} <= {assign.__name__}


@pytest.mark.parametrize("name", SHOWN)
def test_version_2_opens_on_its_settings_with_its_results_up_to_date(projects, name):
    project = projects[name]
    app = opened(project)
    for page in SHOWN[name]:
        assert SHOWN[name][page] in text(go(app, page)), page
        shown = {each.key: each.value for kind in INPUTS for each in app.get(kind)}
        for setting, value in project.settings.items():
            assert shown.get(f"{setting}:0", value) == value, setting
        if f"{page} methods 0" in project.outcomes:
            assert "Compare methods" not in labels(app)
    assert_nothing_is_solved_again(app)
    for page, *_ in PAGES:
        if page not in SHOWN[name]:
            go(app, page)


def test_version_1_opens_on_its_maps_and_its_comparison_of_methods():
    app = opened(open_project_zip(VIEWS_1.read_bytes(), "v1"))
    maps = {"flows": "Change at optimum", "tolls": "Gains by origin", "sequence": "By period"}
    for page, name in maps.items():
        assert widget(go(app, page), "button_group", "Map").value == name
    assert "Compare methods" not in labels(app)
    app.session_state["workspace"].activate("Scenario 1")
    assert widget(go(app, "scenarios"), "button_group", "Map").value == "Congestion after"
    assert (
        widget(choose(app, "View", "Compare"), "button_group", "Map").value == "Congestion before"
    )
    assert_nothing_is_solved_again(app)


def test_version_1_opens_on_its_savings_by_budget():
    app = go(opened(open_project_zip(BUDGETS_1.read_bytes(), "v1")), "capacity")
    assert not {"Compare methods", "Try other budgets"} & set(labels(app))
    assert "Saving by budget" in [title.value for title in app.subheader]
    outcomes = app.session_state["workspace"].outcomes
    saved = [outcomes[f"capacity budgets {index}"].result for index in range(6)]
    assert [(p.value, p.cost) for p in outcomes["capacity budgets"].result.points] == [
        (run.budget, run.objective) for run in saved
    ]
    assert_nothing_is_solved_again(app)


def test_version_1_keeps_the_budgets_that_were_solved_before_a_stop():
    with zipfile.ZipFile(BUDGETS_1) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(files["project.json"])
    outcomes = index["project"]["outcomes"]["items"]
    outcomes["capacity budgets 4"]["task"]["options"]["items"]["value_of_time"] = 5.0
    del outcomes["capacity budgets 5"]
    files["project.json"] = json.dumps(index).encode()
    app = go(opened(read_project(files.__getitem__, "v1")), "capacity")
    assert text(app).count("It was not solved") == 2
    assert_nothing_is_solved_again(app)
