import pytest

from netdesign import assign
from netdesign.calibration.gravity import gravity
from netdesign.studies.saved import open_project_zip, project_zip
from netdesign.studies.scenarios import ScaleDemand, UseDesign
from tests.pages.harness import open_app, press, settle, text, widget
from tests.towns import town


def space(app):
    return app.session_state["workspace"]


def upload(app, table):
    app.main.get("file_uploader")[0].set_value([("survey.csv", table.encode(), "text/plain")])
    return settle(app.run())


@pytest.fixture(scope="module")
def network():
    return gravity(town(land_use=True)).network


def test_new_trips_replace_the_base_and_can_be_undone(network):
    app = open_app("town", network, town_step="Trips")
    space(app).change("Grow", lambda project: project.add("Growth", (ScaleDemand("More", 2),)))
    space(app).change("Keep", lambda project: project.add("Old", (UseDesign("Old", network),)))
    widget(app, "number_input", "Mean trip time (min)").set_value(500.0)
    assert "it cannot be 500" in text(press(app, "Estimate trips")) and space(app).base is network
    widget(app, "number_input", "Mean trip time (min)").set_value(5.0)
    said = text(press(app, "Estimate trips"))
    assert (
        "Mean free-flow time (min): 5" in said and "not been checked against traffic counts" in said
    )
    assert space(app).project.names == ["Base", "Growth"]
    press(app, "Undo\\: Estimate trips")
    assert space(app).base is network and len(space(app).project.names) == 3


def test_counts_are_checked_then_calibrated_and_saved(network):
    app = open_app("town", network, town_step="Check")
    assert "has no such link" in text(upload(app, "link_id,count\nx,5\n"))
    flow = assign(network.scale_demand(1.2)).equilibrium.flow
    upload(app, "link_id,count\n" + "".join(f"{at + 1},{flow[at]}\n" for at in range(50)))
    assert "The model differs from 50 counts" in text(app) and space(app).base.estimated

    first = text(press(app, "Calibrate"))
    assert "On held-out counts" in first and not space(app).base.estimated
    assert text(press(app, "Calibrate")) == first
    saved = open_project_zip(project_zip(space(app).project), "saved")
    before, after = (p.outcomes["calibration"].result for p in (space(app).project, saved))
    assert (after.left_out_fit, after.moved) == (before.left_out_fit, before.moved)

    press(app, "Undo\\: Calibrate")
    press(app, "Undo\\: Calibrate")
    press(app, "Keep the trips")
    assert space(app).base.demand is network.demand and not space(app).base.estimated
