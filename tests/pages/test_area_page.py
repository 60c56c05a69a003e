import pytest

from netdesign import read_network
from netdesign.dashboard.router import PAGES
from netdesign.model import Nodes
from netdesign.studies.saved import open_project_zip, project_zip
from netdesign.studies.scenarios import ChangeLinks
from netdesign.studies.task import fingerprint
from tests.pages.harness import open_app, press, settle, text
from tests.studies.test_study_area import bypassed

CHECK = "Check in the whole region"


def go(app, page):
    return settle(app.switch_page(f"pages/{page}.py").run())


def labels(app):
    return [button.label for button in app.button]


def test_cut_edit_check_save_and_go_back():
    app = open_app("area", bypassed(), area_centre=["a"], area_radius=1.1)
    space = app.session_state["workspace"]
    assert "Gates: **2**" in text(app)
    assert "3 of the region's 4 links" in text(press(app, "Cut"))
    assert "Every page now works on this study area" in text(press(app, "Work in this area"))
    assert CHECK not in labels(go(app, "flows"))

    space.change("toll", lambda project: project.edit(ChangeLinks("toll", ("2",), toll=10.0)))
    both = "gains 0 time units in the study area alone, and gains 100 in the whole region"
    assert both in text(press(go(app, "scenarios"), CHECK))

    space.load(open_project_zip(project_zip(space.project), "saved.zip"))
    assert both in text(go(app, "flows")) and CHECK not in labels(app)
    press(go(app, "area"), "Open the region")
    assert fingerprint(space.network) == fingerprint(bypassed()) and space.project.region is None


def test_a_polygon_needs_three_corners():
    app = open_app("area", bypassed(), area_shape="Polygon", area_corners=["s", "a", "b"])
    assert "Links inside: **2**" in text(app) and "Cut" in labels(app)
    assert "contains no link yet" in text(press(app, "Remove the last")) and "Cut" not in labels(
        app
    )


def test_a_network_without_coordinates_is_cut_as_it_is_drawn():
    city = read_network("nine-node")
    app = open_app("area", city.replace(nodes=Nodes.build(city.nodes.ids)), area_radius=12.0)
    assert "Work in this area" in labels(press(app, "Cut"))


@pytest.mark.parametrize(
    ("page", "settings"),
    [("tolls", {"toll_links": ["429", "430"]}), ("capacity", {"capacity_tolerance": 20.0})],
)
def test_a_design_in_an_area_of_the_first_sample_is_checked(page, settings):
    app = press(press(open_app("area", "riverton", area_radius=1.0), "Cut"), "Work in this area")
    for name, value in settings.items():
        app.session_state["workspace"].set(name, value)
    assert "in the study area alone, and" in text(press(press(go(app, page), "Run"), CHECK))


def test_every_page_opens_in_an_area():
    app = press(press(open_app("area", "riverton", area_radius=1.0), "Cut"), "Work in this area")
    for name, *_ in PAGES:
        assert not go(app, name).error, name
