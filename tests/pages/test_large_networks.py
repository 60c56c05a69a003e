"""The pages on a sample that is made to count as a large network."""

import threading

import pytest

from netdesign.dashboard.state import jobs, workspace
from netdesign.equilibrium import size, solver
from netdesign.studies.scenarios import ChangeLinks
from tests.pages.harness import choose, open_app, press, settle, text, widget


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(size, "fitting_gap", lambda _network: 1e-4)


def test_a_small_network_keeps_the_usual_gap_without_naming_it():
    app = press(open_app("tolls", "braess"), "Run")
    assert not any(
        "gap" in o.task.options for o in app.session_state["workspace"].outcomes.values()
    )
    assert "Relative gap" not in [box.label for box in app.selectbox]


def test_the_gap_fits_is_stated_and_can_be_changed_and_the_optimum_waits_to_be_asked(large):
    app = open_app("flows")
    space = app.session_state["workspace"]
    assert widget(app, "selectbox", "Relative gap").value == 1e-4 and "optimum" not in space.jobs
    assert 1e-9 < space.outcomes["equilibrium"].result.equilibrium.relative_gap <= 1e-4
    choose(app, "Relative gap", 1e-6, "selectbox")
    assert space.outcomes["equilibrium"].result.equilibrium.relative_gap <= 1e-6
    assert "Price of anarchy:" in text(press(app, "Find the system optimum"))


@pytest.mark.parametrize("page", ["tolls", "capacity", "sequence"])
def test_a_design_takes_the_gap_and_is_not_out_of_date(large, page):
    app = press(open_app(page, **{f"{n}_time_limit": 1.0 for n in (page, "toll")}), "Run")
    assert app.session_state["workspace"].outcomes[page].task.options["gap"] == 1e-4
    assert "Out of date" not in text(app)


def test_the_base_is_solved_once_edits_start_warm_and_older_ones_drop_their_routes(
    large, monkeypatch
):
    starts, rounds = [], solver.solve_rounds
    monkeypatch.setattr(solver, "solve_rounds", lambda *a: starts.append(a[1]) or rounds(*a))
    app = settle(open_app("flows").switch_page("pages/scenarios.py").run())
    space = app.session_state["workspace"]
    for name, link in (("A", "1"), ("B", "2")):
        edits = (ChangeLinks("toll", (link,), toll=1.0),)
        space.change(name, lambda project, name=name, edits=edits: project.add(name, edits))
        settle(app.run())
    assert [bool(start) for start in starts] == [False, True, True]
    kept = [space.outcomes[workspace.scenario_slot(n)].result.equilibrium for n in ("Base", "A")]
    assert kept[0]._routes and not kept[1]._routes


def test_a_refusal_for_memory_is_shown_and_can_be_tried_again(large, monkeypatch):
    monkeypatch.setattr(size, "_TRIFLE", 0.0)
    monkeypatch.setattr(size, "free_memory", lambda: 1.0)
    app = open_app("flows")
    assert "GB of memory" in app.error[0].value
    monkeypatch.setattr(size, "free_memory", lambda: 1e12)
    assert "The average trip takes" in text(press(app, "Solve again"))


@pytest.mark.parametrize("has_flows", [False, True])
def test_flows_are_drawn_meanwhile_and_stop_frees_the_page(large, monkeypatch, has_flows):
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0.0)
    app, rounds = open_app("learn"), solver.solve_rounds
    held, go = threading.Event(), threading.Event()

    def slow(choice, start, gap, watch):
        def hold(*facts):
            if has_flows:
                watch(*facts)
            held.set()
            go.wait(60)

        return rounds(choice, start, gap, hold)

    monkeypatch.setattr(solver, "solve_rounds", slow)
    app.switch_page("pages/flows.py").run()
    assert held.wait(60)
    assert ("Flows so far, at a relative gap of" in text(app.run())) == has_flows
    widget(app, "button", "Stop").click().run()
    job = app.session_state["workspace"].jobs["equilibrium"]
    while job.busy:
        go.wait(0.01)
    assert ("in the background" if has_flows else "before it had an answer") in text(app.run())
    go.set()
    assert ("The run was stopped" in text(settle(app))) == has_flows
    assert "The average trip takes" in text(
        press(app, "Continue solving" if has_flows else "Solve again")
    )
