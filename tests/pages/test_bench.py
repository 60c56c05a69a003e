"""The one map of a page: what it shows before, during and after a run, and how it is searched."""

import json
import threading

import pytest

from netdesign import InputError, read_network
from netdesign.dashboard.widgets.window import Room
from netdesign.search.tracker import Tracker
from netdesign.views.maps.basemap import configured
from netdesign.views.story import AFTER, BEFORE, CHANGE
from tests.pages.harness import choose, open_app, press, settle, text, widget


def deck(app):
    (chart,) = app.get("deck_gl_json_chart")
    return json.loads(chart.proto.json)


def legend(app):
    return "".join(part.proto.body for part in app.main.get("html"))


def buttons(app):
    return [button.label for button in app.button]


def test_the_result_takes_the_map_until_the_inputs_change():
    app = open_app("tolls", "braess")
    assert "to be tolled" in legend(app) and deck(app)
    assert "minus" in legend(press(app, "Run")) and "Clear" not in buttons(app)
    assert "to be tolled" in legend(press(app, "Edit")) and "reduces travel time" in text(app)
    assert "minus" in legend(press(app, "Result"))
    assert "to be tolled" in legend(choose(app, "Maximum toll", 5.0, "number_input"))
    assert "minus" in legend(press(app, "Result")) and "Out of date" in text(app)
    assert "minus" in legend(press(press(app, "Edit"), "Run"))


@pytest.mark.parametrize(
    ("page", "settings"),
    [
        ("tolls", {"toll_mode": "Typed tolls"}),
        ("capacity", {"capacity_time_limit": 1.0}),
        ("sequence", {"sequence_periods": 2}),
    ],
)
def test_a_design_and_its_appraisal_switch_one_map_between_before_after_and_change(page, settings):
    app = press(open_app(page, "riverton", **settings), "Run")
    for name in (page, "appraisal"):
        assert widget(app, "button_group", "Map").options[:3] == ["Before", "After", "Change"]
        links = set()
        for shown in (BEFORE, AFTER, CHANGE):
            layers = deck(choose(app, "Map", shown))["layers"]
            links |= {layer["data"] for layer in layers if layer["id"] == "links"}
        assert len(links) == 3
        if name == page:
            settle(press(app, "Appraise").switch_page("pages/appraisal.py").run())


@pytest.mark.parametrize(
    ("page", "sample", "settings", "marked"),
    [
        ("tolls", "braess", {}, "toll point ("),
        ("capacity", "sixteen-link", {"capacity_time_limit": 1.0}, "more capacity"),
        ("sequence", "two-crossings", {"sequence_links": ["2", "4"]}, "built"),
    ],
)
def test_the_best_design_is_drawn_while_the_search_runs(
    monkeypatch, page, sample, settings, marked
):
    app, conclude = open_app(page, sample, **settings), Tracker.conclude
    held, go = threading.Event(), threading.Event()

    def late(*args, **options):
        held.set()
        go.wait(60)
        return conclude(*args, **options)

    monkeypatch.setattr(Tracker, "conclude", late)
    widget(app, "button", "Run").click().run()
    assert held.wait(60)
    assert "best design so far" in text(app.run()) and marked in legend(app)
    go.set()
    assert "best design so far" not in text(settle(app)) and "Appraise" in buttons(app)


def test_search_longer_is_offered_once_and_leaves_the_result_up_to_date():
    app = press(open_app("tolls", "nine-node", toll_time_limit=2.0), "Run")
    outcomes = lambda: app.session_state["workspace"].outcomes["tolls"]  # noqa: E731
    first = outcomes().result
    press(app, "Search longer")
    assert outcomes().task.options["thorough"] and outcomes().task.options["time_limit"] == 6
    assert outcomes().result.objective <= first.objective * (1 + 1e-9)
    assert "Out of date" not in text(app) and "Search longer" not in buttons(app)
    assert "Search longer" not in buttons(press(open_app("tolls", "braess"), "Run"))  # proved best


def test_a_street_is_found_by_name_shown_close_up_and_chosen():
    network = read_network("river-city")
    bridge = network.links.ids[network.links.name == "Station Bridge"].tolist()
    app = open_app("tolls", toll_links=[])
    whole = deck(app)["initialViewState"]["zoom"]
    choose(app, "Find a street or link", "station BRIDGE", "text_input")
    assert f"found: {len(bridge)} links of Station Bridge" in legend(app)
    assert deck(app)["initialViewState"]["zoom"] > whole + 1
    press(app, f"Add {len(bridge)} found")
    assert app.session_state["workspace"].settings["toll_links"] == bridge
    choose(app, "Find a street or link", "<b>nowhere", "text_input")
    assert "No link has the name or the id “&lt;b&gt;nowhere”" in legend(app)


@pytest.mark.parametrize(
    "window", [(1366, 768), (1366, 650), (1920, 1080), (3840, 2160), (360, 640)]
)
def test_the_map_is_never_under_420_pixels_and_grows_with_the_window(window):
    room = Room.of(*window)
    assert 420 <= room.height <= max(420, window[1] - 250) and room.side >= 300


def test_the_basemap_is_credited_and_only_under_real_coordinates():
    app = open_app("flows", basemap=True)
    assert deck(app)["mapStyle"].startswith("https://tiles.openfreemap.org/")
    assert "© OpenMapTiles" in legend(app) and "OpenStreetMap" in legend(app)
    for bare in (
        choose(app, "Basemap", False, "toggle"),
        open_app("flows", "braess", basemap=True),
    ):
        assert "http" not in deck(bare).get("mapStyle", "") and "Basemap" not in legend(bare)


def test_a_host_sets_the_basemap():
    own = configured({"NETDESIGN_BASEMAP": "https://maps.example/day.json"})
    assert (own.dark, own.credit) == ("https://maps.example/day.json", "Basemap: maps.example")
    assert configured({"NETDESIGN_BASEMAP": "off"}) is None
    with pytest.raises(InputError, match="NETDESIGN_BASEMAP must be the web address"):
        configured({"NETDESIGN_BASEMAP": "light"})
