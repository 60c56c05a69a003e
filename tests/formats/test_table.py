"""One table, in all the ways that people save it."""

import re

import numpy as np
import pytest

from netdesign.formats import ColumnError, examine
from netdesign.formats.files.ids import clean, guard, positions
from netdesign.model import InputError
from tests.formats.files import DEMAND, LINKS, NODES, assert_same, ends, noted, read, trips, uploads

SEMICOLONS = re.sub(r",(?! east)", ";", LINKS)
HEADER, BODY = LINKS.split("\n", 1)
SAVED = {
    "byte-order mark": LINKS.encode("utf-8-sig"),
    "utf-16": LINKS.encode("utf-16"),
    "utf-16 with no mark": LINKS.encode("utf-16-le"),
    "code page": LINKS.encode("cp1252"),
    "windows lines": LINKS.replace("\n", "\r\n"),
    "old mac lines": LINKS.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "bars": SEMICOLONS.replace(";", "|"),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "decimal comma": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1800", "1.800"),
    "thousands points and tabs": (
        SEMICOLONS.replace(".", ",").replace("1800", "1.800").replace(";", "\t")
    ),
    "thousands commas": LINKS.replace("12000", '"12,000"'),
    "thousands spaces": LINKS.replace("12000", "12\u202f000"),
    "spaces after commas": re.sub(r",(?! east)", ", ", LINKS),
    "capitals": HEADER.upper().replace("_", " ") + "\n" + BODY,
    "title": "Roads, 2024\n\nExported: Monday\n" + LINKS,
    "empty rows": LINKS.replace("\n", "\n\n,,,,,,,\n"),
    "trailing separators": LINKS.replace("\n", ",,\n"),
    "header again": LINKS.replace("3,Rue", HEADER + "\n3,Rue"),
    "comment": LINKS.replace("3,Rue", "# south side\n3,Rue"),
    "total": LINKS + "Total,,,,16500,,,\n",
    "footnote": LINKS + "\nSource: road survey\n",
    "units row": HEADER + "\n,,,,(veh/h),(min),,\n" + BODY,
    "ids as floats": LINKS.replace(",1,2,", ",1.0,2.00,"),
    "ids as formulas": LINKS.replace(",1,2,", ',"=""1""",\'2,'),
    "nul": LINKS.replace("Road", "Road\0"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(way):
    assert_same(read(SAVED[way]), read())


def test_a_code_page_is_a_guess_that_can_be_corrected():
    data = LINKS.replace("Hauptstraße", "Улица").replace("É", "E").encode("cp1251")
    assert noted(read(data), "cp1251")
    assert read(data, encoding="cp1251").links.name[0] == "Улица"
    with pytest.raises(InputError, match="not a known text encoding"):
        read(data, encoding="klingon")


def test_one_stray_byte_leaves_the_other_names_alone():
    network = read(LINKS.replace("Road", "Rüéd").encode().replace(b"Mill", b"M\xefll"))
    assert network.links.name[0] == "Hauptstraße"
    assert noted(network, "link.csv, row 3: a byte")


@pytest.mark.parametrize("mark", ".,")
def test_an_unclear_mark_is_asked_about(mark):
    demand = f"o_zone_id;d_zone_id;volume\n1;4;2{mark}400\n"
    with pytest.raises(InputError, match=r"demand\.csv, row 2: volume is '2.400'.*--decimal"):
        read(demand=demand)
    volumes = [trips(read(demand=demand, decimal=way))["1>4"] for way in ("point", "comma")]
    assert volumes == ([2.4, 2400] if mark == "." else [2400, 2.4])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",900,", ",-900,", "row 3: capacity is -900"),
        (",900,", ",0,", "row 3: capacity is 0"),
        (",900,", ",,", "row 3: capacity is blank"),
        (",900,", ",about 900,", "row 3: capacity is 'about 900', which is not a number"),
        (",5.25,", ",#DIV/0!,", "row 3: free_flow_time is '#DIV/0!'"),
        (",5.25,", ",inf,", "row 3: free_flow_time is inf"),
        (",5.25,", ",5,25,", "row 3: it has 9 cells under a header of 8"),
        (",0.2,", ",-0.2,", "row 4: alpha is negative"),
        (",2,4,", ",,4,", "row 3: from_node_id is blank"),
        ("4,Station", "1,Station", "row 5: link_id 1 is there twice"),
        ("1,Haupt", '1,"Haupt', "row 2"),
    ],
)
def test_a_fault_names_file_row_and_cause(old, new, message):
    with pytest.raises(InputError, match=re.escape(f"link.csv, {message}")):
        read(LINKS.replace(old, new))


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    with pytest.raises(InputError, match="row 7: capacity"):
        read("Title\n\n" + LINKS.replace("\n3,", "\n\n3,").replace("12000", "-1"))


@pytest.mark.parametrize(("content", "message"), [("", "is empty"), (HEADER, "holds no links")])
def test_a_table_without_rows_says_so(content, message):
    with pytest.raises(InputError, match=f"link.csv {message}"):
        read(content)


def test_two_different_columns_of_one_name_are_refused():
    with pytest.raises(InputError, match="two columns named capacity"):
        read(LINKS.replace("beta", "capacity"))


def test_unknown_headers_can_be_pointed_out():
    link = "von,nach,kap,zeit\n1,4,100,2\n1,3,100,2\n3,4,100,2\n"
    reading = examine(uploads(link))
    assert isinstance(reading.error, ColumnError)
    assert reading.tables[0].header == ("von", "nach", "kap", "zeit")
    names = ("from_node_id", "to_node_id", "capacity", "free_flow_time")
    network = read(link, columns=dict(zip(names, reading.tables[0].header, strict=True)))
    assert ends(network) == ["1>4", "1>3", "3>4"]


def test_a_column_can_be_switched_off_and_a_wrong_choice_is_refused():
    assert read(columns={"alpha": ""}).links.delay_scale[2] == 5 * 0.15
    with pytest.raises(InputError, match="No table has a column 'cap2'"):
        read(columns={"capacity": "cap2"})
    with pytest.raises(InputError, match="'colour' is no column name"):
        read(columns={"colour": "name"})


def test_ids_match_however_a_spreadsheet_wrote_them():
    nodes = re.sub(r"\n(\d)", r"\n00\1", NODES)
    network = read(node=nodes, demand=DEMAND.replace("\n1,4", "\n1.0,4e0"))
    assert list(network.nodes.ids) == ["001", "002", "003", "004"]
    assert trips(network)["001>004"] == 2400


def test_ids_that_differ_stay_apart():
    assert list(positions(["7", "007", "1.1", "NA"], ["007", "07", "1.10", "NA"])) == [1, -1, -1, 3]
    long = "12345678901234567890"
    assert list(positions([long + "1", long + "2"], [long + "2.0"])) == [1]


def test_guarded_text_comes_back_and_is_no_formula():
    random = np.random.default_rng(0)
    texts = ["".join(random.choice(list("=+-@' \t1.0a\"(#"), size)) for size in [1, 2, 3, 5] * 500]
    for text in [*texts, "NULL", "(null)", "#N/A", "'s-Hertogenbosch"]:
        assert clean(guard(text), is_id=True) == text
        assert not re.match(r"[=@\t]|[+-].*[a(=]", guard(text))


def test_rows_swallowed_by_stray_quotation_marks_are_noted():
    link = LINKS.replace("Hauptstraße", '"Haupt').replace('"Mill Lane, east"', 'Mill"')
    assert noted(read(link), "link.csv, row 2: a quoted cell runs over several lines")
