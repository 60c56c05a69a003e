import pytest

from netdesign.formats import network_files
from netdesign.town import add_zones
from tests.pages.harness import choose, open_app, press, settle, text, widget
from tests.town.extracts import Sketch, bridge_town


def upload(app, *files):
    app.main.get("file_uploader")[0].set_value([(*file, "text/plain") for file in files])
    return settle(app.run())


@pytest.fixture
def app():
    app = upload(open_app("network", "nine-node"), bridge_town().file())
    return settle(app.switch_page("pages/town.py").run())


def base(app):
    return app.session_state["workspace"].base


def test_an_extract_opens_with_every_default_and_each_step_can_be_corrected(app):
    assert base(app).name == "invented" and base(app).estimated
    assert "Default values give the speed of 100 % of the roads" in " ".join(text(app).split())

    widget(app, "button_group", "Keep").set_value(["secondary", "tertiary"])
    press(app, "Rebuild the roads")
    assert "primary" not in base(app).links.link_type

    press(app, "Next: zones")
    widget(app, "number_input", "Number of zones").set_value(5)
    widget(app, "number_input", "Households in the area").set_value(800.0)
    press(app, "Rebuild the zones")
    assert "5 zones with 800 households" in text(app)
    assert "primary" not in base(app).links.link_type


def test_a_rebuild_that_fails_says_why_and_keeps_the_town(app):
    before = base(app)
    widget(app, "button_group", "Keep").set_value(["motorway"])
    press(app, "Rebuild the roads")
    assert "no roads that are open to cars" in text(app) and base(app) is before
    assert "zones.**" in text(choose(app, "Step", "Zones"))


def test_an_extract_without_roads_leaves_the_network_open():
    park = Sketch()
    park.road((0, 0), (100, 0), highway="footway")
    app = upload(open_app("network", "nine-node"), park.file())
    settle(app.switch_page("pages/town.py").run())
    assert "has no roads for cars" in text(app) and "extract.bbbike.org" in text(app)
    assert len(base(app).nodes) == 9


def test_files_with_zone_totals_and_no_trips_enter_at_the_trips():
    files = network_files(add_zones(bridge_town().roads()))
    del files["demand.csv"]
    app = press(
        upload(open_app("network", "nine-node"), *files.items()),
        "Estimate trips from the zone totals",
    )
    settle(app.switch_page("pages/town.py").run())
    assert base(app).estimated and widget(app, "button_group", "Step").value == "Trips"
