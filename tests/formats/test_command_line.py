"""The reading flags, and `netdesign check`."""

import json
import subprocess
import sys

import pytest

from netdesign.cli import main
from netdesign.formats import write_files
from tests.formats.files import DEMAND, LINKS, uploads


@pytest.fixture
def run(capsys, tmp_path):
    def run(command, *flags, files=None):
        write_files(dict(files or uploads()), tmp_path / "in")
        with pytest.raises(SystemExit) as stop:
            main([command, str(tmp_path / "in"), *map(str, flags)])
        return stop.value.code, *capsys.readouterr()

    return run


def test_check_says_what_was_understood(run):
    code, out, _ = run("check", files=uploads(LINKS.replace("alpha", "[b]alfa")))
    words = " ".join(out.split())
    assert code == 0 and "4 links, 4 nodes, 3 zones" in words and "not used: [b]alfa" in words


def test_flags_correct_the_reading(run):
    files = uploads("a;z;spuren;kap;zeit\n1;2;2;1.800;3\n", "o,d,trips\n2,1,3600\n")
    columns = ("--columns", "to_node_id=z,lanes=spuren", "--columns", "capacity=kap")
    flags = (*columns, "--columns", "free_flow_time=zeit", "--decimal", "comma", "--two-way")
    code, out, _ = run("assign", *flags, "--json", files=files)
    assert code == 0 and json.loads(out)["links"][1]["time"] == pytest.approx(3 * 1.15)
    out = run("assign", *flags, "--no-capacity-per-lane", "--json", files=files)[1]
    assert json.loads(out)["links"][1]["time"] == pytest.approx(3 * (1 + 0.15 * 16))


def test_no_route_exits_with_2_until_the_pairs_are_left_out(run):
    files = uploads(demand=DEMAND + "4,1,30\n")
    code, out, errors = run("check", files=files)
    assert code == 2 and "No route for 1 pair" in out and "--drop-unrouted" in errors
    code, out, _ = run("check", "--drop-unrouted", "--json", files=files)
    assert code == 0 and json.loads(out)["pair_count"] == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--length-unit", "furlong"], "Choose from m, km, ft, mi"),
        (["--columns", "capacity"], "takes NAME=VALUE"),
        (["--tables", "demand.csv=ignore"], "No trips were found"),
        (["--demand-scale", "-1"], "zero or more"),
        (["catalogue:atlantis"], "The catalogue has no network named"),
    ],
)
def test_bad_flags(run, flags, message):
    code, out, errors = run("assign", *flags)
    assert (code, out) == (2, "") and message in errors


def test_a_folder_of_results_reads_back(run, tmp_path, capsys):
    first = json.loads(run("assign", "--json", "--out", tmp_path / "out")[1])
    for folder in ("out", "out/tntp"):
        with pytest.raises(SystemExit):
            main(["assign", str(tmp_path / folder), "--json"])
        assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(first["objective"])


def test_importing_the_package_loads_no_library_of_a_single_format():
    heavy = {"pyogrio", "h5py", "openpyxl", "pooch", "pyproj", "shapely", "networkx"}
    code = f"import sys, netdesign; sys.exit(sorted({heavy} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_assign_takes_defaults_and_shows_its_guesses(run):
    files = uploads("from,to,type,length (km),uses\n1,2,main,1,van\n", "o,d,trips\n1,2,100\n")
    flags = "--road-types", "main=50,*=/60", "--period-hours", 2, "--json"
    code, out, err = run("assign", *flags, files=files)
    assert code == 0 and json.loads(out)["total_time"] == pytest.approx(115)
    for words in ("defaults by road type", "period's 2 hours", "one way", "uses (access?)"):
        assert words in err and words in " ".join(json.loads(out)["notes"])
