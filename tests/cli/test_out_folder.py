import html
import json
import re
import shlex
import zipfile
from pathlib import Path

import pytest

from netdesign.formats import write_files, zip_files

# The first release wrote nine-node here, and then braess. The report's chart library is cut out.
FIRST_RELEASE = Path(__file__).with_name("out-v1.zip")
# Format version 2: the record, costs.json and network of a build sequence. Never write it again.
SEQUENCE_2 = Path(__file__).with_name("out-v2.zip")
TOWN = {  # with no coordinates
    "link.csv": b"link_id,from_node_id,to_node_id,capacity,free_flow_time\n"
    b"a;1,1,2,9,5\nb,1,2,9,7\n",
    "demand.csv": b"o_zone_id,d_zone_id,volume\n1,2,20\n",
}
USERS = {
    "notes.txt": b"mine",
    "network.zip": b"mine",
    "network/counts.txt": b"mine",
    "tntp/mine_net.tntp": b"<NUMBER OF ZONES> 2\n<END OF METADATA>\n",
    "tntp/mine_trips.tntp": b"<NUMBER OF ZONES> 2\n<END OF METADATA>\n",
}


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(TOWN, "town")


def contents(folder):
    paths = filter(Path.is_file, Path(folder).rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.mark.parametrize("by_first_release", [False, True])
def test_a_second_run_replaces_our_files_and_no_others(run, by_first_release):
    if by_first_release:
        with zipfile.ZipFile(FIRST_RELEASE) as archive:
            archive.extractall("out")
    else:
        run("assign", "nine-node", "--out", "out")
    assert {"results.geojson", "tntp/Nine_nodes_net.tntp"} <= contents("out").keys()
    for name, content in USERS.items():
        Path("out", name).write_bytes(content)
    for command, more in (("assign", {"network-2.zip"}), ("check", set())):
        assert run(command, "town", "--out", "out")[0] == run(command, "town", "--out", command)[0]
        assert contents("out").keys() == contents(command).keys() | USERS.keys() | more
        assert contents("out").items() >= USERS.items()


def test_a_file_that_the_user_changed_is_never_lost(run):
    run("assign", "nine-node", "--out", "out")
    for name in ("results.geojson", "results.csv"):
        Path("out", name).write_bytes(b"edited")
    assert "Your own results.csv was in the way" in run("assign", "town", "--out", "out")[2]
    found = contents("out")
    assert found["results.geojson"] == found["replaced-1/results.csv"] == b"edited"
    assert found["results.csv"].startswith(b"link_id")


@pytest.mark.parametrize("source", ["town", "out/network.zip"])
def test_the_lines_of_the_report_run_in_its_folder(run, source, monkeypatch, capsys):
    write_files({} if source == "town" else {"network.zip": zip_files(TOWN)}, "out")
    asked = ["--demand-scale", 1.5, "--groups", '"a;1"', "--json", "--out", "out"]
    expected = pytest.approx(json.loads(run("tolls", source, *asked)[1])["objective"])
    monkeypatch.chdir("out")
    page = Path("report.html").read_text(encoding="utf-8").split("</head>")[-1]
    python, command = map(html.unescape, re.findall("<pre>(.*?)</pre>", page, re.S))
    assert json.loads(run(*shlex.split(command)[1:], "--json")[1])["objective"] == expected
    exec(python, {})
    assert float(capsys.readouterr().out) == expected


def test_a_folder_that_cannot_be_made_is_an_error(run):
    code, _, errors = run("check", "town", "--out", "town/link.csv")
    assert code == 2 and "Cannot write to" in errors


def test_a_released_folder_is_appraised_with_its_costs_and_then_replaced(run):
    with zipfile.ZipFile(SEQUENCE_2) as archive:
        archive.extractall()
    code, out, _ = run("appraise", "out", "--baseline", "roads", "--discount=0", "--json")
    saved = 500 * 10 * (29 * 7 + 4)  # 10 trips save 4 minutes in year 1, and then 7
    assert code == 0 and json.loads(out)["npv"] == pytest.approx(saved - 3000 - 2000)
    assert run("assign", "town", "--out", "out")[0] == 0
    assert "costs.json" not in contents("out") and not Path("out/replaced-1").exists()
