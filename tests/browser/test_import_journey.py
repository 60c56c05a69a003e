"""A planner brings files with unknown headers and a gap, mends the import, and gets flows."""

import zipfile

from netdesign.formats import read_network

LINKS = "Straßennetz\nvon;nach;kap;zeit\n1;2;900;2,5\n2;3;900;1,5\n1;3;600;5\n"
TRIPS = "zone;1;2;3\n1;0;0;1200\n2;0;0;0\n3;30;0;0\n"


def pick(visitor, label, option):
    box = visitor.page.get_by_test_id("stSelectbox").filter(has_text=label).filter(visible=True)
    box.first.get_by_role("combobox").click()
    visitor.page.get_by_role("option", name=option, exact=True).click()
    visitor.settle()


def test_import_journey(visitor, tmp_path):
    (tmp_path / "kanten.csv").write_bytes(LINKS.encode("cp1252"))
    (tmp_path / "matrix.csv").write_text(TRIPS)
    visitor.open("network")
    assert len(read_network(("t.xlsx", visitor.download("Template").read_bytes())).links) == 10

    visitor.upload([tmp_path / "kanten.csv", tmp_path / "matrix.csv"])
    visitor.sees("stays open")
    pick(visitor, "Table type", "links")
    names = ("from_node_id", "to_node_id", "capacity", "free_flow_time")
    for name, title in zip(names, ("von", "nach", "kap", "zeit"), strict=True):
        pick(visitor, f"{name} (needed)", title)
    visitor.sees("3 → 1 (30 trips)")
    visitor.press("Leave out 1 pair")
    visitor.sees("kanten is open")

    visitor.page.get_by_test_id("stMain").get_by_test_id("stPopoverButton").click()
    archive = visitor.download("Tables")
    assert "link.csv" in zipfile.ZipFile(archive).namelist()
    assert list(read_network(archive).links.free_flow_time) == [2.5, 1.5, 5]
    visitor.page.keyboard.press("Escape")
    visitor.go("Flows")
    visitor.sees("3 links · 1,200 trips")


def test_blank_capacities_are_filled_by_road_type(visitor, tmp_path):
    links = "from,to,highway,length (km),maxspeed\n1,2,primary,2,50\n2,3,residential,1,\n"
    (tmp_path / "roads.csv").write_text(links)
    (tmp_path / "trips.csv").write_text("o,d,trips\n1,3,400\n")
    visitor.open("network")
    visitor.upload([tmp_path / "roads.csv", tmp_path / "trips.csv"])
    visitor.sees("stays open")
    visitor.press("Fill with typical values")
    visitor.sees("roads is open")
    visitor.go("Flows")
    visitor.sees("how the files were read")
