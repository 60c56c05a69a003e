import hashlib

import pytest

from netdesign.formats import catalogue, template_workbook, write_files, zip_files
from tests.formats.files import DEMAND, LINKS, NET, NODES, TRIPS, trips, upload, uploads
from tests.formats.mirror import mirror
from tests.pages.harness import open_app, press, settle, text

OTHER_TRIPS = upload("pm.csv", "o,d,trips\n2,4,70\n")


@pytest.fixture
def app():
    return open_app("network", "braess")


def send(app, *files):
    app.file_uploader[0].set_value([(name, data, "text/plain") for name, data in files])
    return settle(app.run())


def control(app, label):
    found = [*app.selectbox, *app.number_input]
    return next(box for box in found if label in box.label.replace("\\", ""))


def choose(app, label, value):
    control(app, label).set_value(value).run()
    return settle(app)


def opened(app):
    return app.session_state["workspace"].base


def test_a_sample_opens_with_one_press(app):
    settle(app.button(key="sample nine-node").click().run())
    assert len(opened(app).links) == 18 and "Links: 18" in text(app)


def test_a_zip_opens_and_shows_what_was_understood(app):
    send(app, ("town.zip", zip_files(dict(uploads(node=NODES)))))
    assert "town is open" in text(app) and "No problems found" in text(app)
    assert control(app, "Coordinates").value == "EPSG:4326"
    choose(app, "Coordinates", "local")
    assert opened(app).crs is None and opened(app).name == "town"


def test_a_correction_changes_the_network_and_can_be_undone(app):
    link = "from,to,lanes,capacity,time\n1,2,2,900,3\n"
    send(app, *uploads(link, "o,d,trips\n1,2,5\n"))
    assert opened(app).links.capacity[0] == 1800
    choose(app, "Capacity", False)
    choose(app, "Distance weight", 0.5)
    assert opened(app).links.capacity[0] == 900
    assert app.code[0].value == "--distance-weight 0.5 --no-capacity-per-lane"
    press(app, "Undo corrections")
    assert opened(app).links.capacity[0] == 1800


def test_a_bad_file_is_named_and_the_open_network_stays(app):
    send(app, *uploads(LINKS.replace(",900,", ",**<b>many</b>**,")))
    assert "link.csv, row 3: capacity is '**<b>many</b>**'" in text(app)
    assert "**<b>" not in app.error[0].value and opened(app).name == "Braess"
    send(app, upload("link.csv", LINKS))
    assert len(opened(app).links) == 4 and not app.error


def test_files_may_come_one_at_a_time(app):
    send(app, upload("town_net.tntp", NET))
    assert "add a file with the trips" in text(app) and opened(app).name == "Braess"
    send(app, upload("town_trips.tntp", TRIPS))
    assert opened(app).name == "town"
    send(app, upload("town_node.tntp", "1 0 0\n2 9 0\n3 4 2\n4 4 -2\n"))
    assert opened(app).nodes.x[1] == 9 and trips(opened(app)) == {"1>2": 250}


@pytest.mark.parametrize("first", [uploads(), [("plan.xlsx", template_workbook())]])
def test_a_second_demand_file_gives_new_results(app, first):
    send(app, *first)
    settle(app.switch_page("pages/flows.py").run())
    send(settle(app.switch_page("pages/network.py").run()), OTHER_TRIPS)
    assert trips(opened(app)) == {"2>4": 70}
    settle(app.switch_page("pages/flows.py").run())
    assert (
        app.session_state["workspace"].outcomes["equilibrium"].result.equilibrium.flow.sum() == 70
    )


def test_trips_alone_replace_those_of_a_sample():
    app = send(open_app("network", "nine-node"), OTHER_TRIPS)
    assert len(opened(app).links) == 18 and trips(opened(app)) == {"2>4": 70}


def test_another_network_takes_nothing_from_the_last(app):
    send(app, *uploads(node=NODES))
    send(app, upload("town_net.tntp", NET), upload("town_trips.tntp", TRIPS))
    assert app.multiselect[0].value == ["town_net.tntp", "town_trips.tntp"]
    assert opened(app).crs is None


def test_pairs_with_no_route_can_be_left_out(app):
    send(app, *uploads(demand=DEMAND + "4,1,30\n", node=NODES))
    assert "4 → 1 (30 trips)" in text(app) and "--" not in text(app)
    assert "pairs with no route" in app.get("html")[0].proto.body
    press(app, "Leave out 1 pair (30 trips)")
    assert len(opened(app).demand) == 3 and "Left out because they have no route" in text(app)


def test_unknown_headers_lead_to_the_column_chooser(app):
    send(app, *uploads())
    send(app, upload("kanten.csv", "von;nach;kap;zeit\n2;4;100;2,5\n"), OTHER_TRIPS)
    choose(app, "Table type", "links")
    names = ("from_node_id", "to_node_id", "capacity", "free_flow_time")
    for name, title in zip(names, ("von", "nach", "kap", "zeit"), strict=True):
        choose(app, f"{name} (needed)", title)
    assert list(opened(app).links.free_flow_time) == [2.5]


def test_the_page_asks_which_trips_and_which_decimal_mark(app):
    send(app, *uploads(), upload("pm.csv", "o;d;trips\n2;4;1.500\n"))
    choose(app, "Trips from", "pm.csv")
    choose(app, "Decimal mark", "comma")
    assert trips(opened(app)) == {"2>4": 1500}


def test_the_catalogue_opens_in_one_press_and_says_when_offline(tmp_path, monkeypatch):
    files = {"net.tntp": NET.encode(), "trips.tntp": TRIPS.encode()}
    sums = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    entries = [
        catalogue.Entry("Town", "Invented.", "these tests", 4, {}, sums),
        catalogue.Entry("Far", "Invented.", "these tests", 4, {}, {"far.tntp": "0" * 64}),
    ]
    monkeypatch.setattr(catalogue, "entries", lambda: entries)
    write_files(files, tmp_path)
    with mirror(tmp_path, tmp_path / "cache", monkeypatch):
        app = open_app("network", "braess")
        settle(app.button(key="public Town").click().run())
    assert opened(app).name == "Town" and "academic research only" in opened(app).description
    app.button(key="public Far").click().run()
    assert "offline" in text(app) and opened(app).name == "Town"
    settle(app.button(key="sample pigou").click().run())
    assert opened(app).name == "Pigou"


def test_blanks_lead_to_the_defaults_by_road_type(app):
    link = "from,to,highway,length (km),capacity\n1,2,motorway,11,\n1,2,residential,1,\n"
    send(app, *uploads(link, "o,d,trips\n1,2,5\n"))
    assert "Defaults by road type can fill" in text(app) and opened(app).name == "Braess"
    press(app, "Fill with typical values")
    assert list(opened(app).links.free_flow_time) == [6, 2]
    assert '--road-types "motorway=2000/110/2,residential=500/30/1' in app.code[0].value
    choose(app, "Hours in the period", 2.0)
    assert list(opened(app).links.capacity) == [8000, 1000]
    settle(app.switch_page("pages/flows.py").run())
    assert "took the capacity from the defaults" in text(app)


def test_a_file_of_a_zip_that_was_passed_over_can_be_chosen(app):
    send(app, ("town.zip", zip_files(dict([*uploads(), OTHER_TRIPS]))))
    assert len(opened(app).demand) == 3
    choose(app, "Trips from", "pm.csv")
    assert trips(opened(app)) == {"2>4": 70}
