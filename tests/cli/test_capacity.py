import json

import pytest

from netdesign import assign, design_capacity, read_network
from netdesign.cli import main


@pytest.fixture
def capacity(capsys):
    def call(line):
        with pytest.raises(SystemExit) as ended:
            main(["capacity", *line.split()])
        return ended.value.code, *capsys.readouterr()

    return call


def test_json_has_the_design_and_its_bound(capacity):
    code, out, _ = capacity("sixteen-link --tolerance 0.03 --json")
    answer = json.loads(out)
    assert (code, answer["status"], answer["method"]) == (0, "converged", "certified")
    assert answer["objective"] == pytest.approx(199.6253, abs=1e-3)
    assert answer["objective"] == pytest.approx(answer["total_time"] + answer["spending"])
    assert 0.97 * answer["objective"] <= answer["lower_bound"] <= answer["objective"]
    added = {link["link_id"]: link["added_capacity"] for link in answer["links"]}
    assert [link for link in added if added[link] > 1e-6] == ["6", "16"]


def test_the_cutting_plane_figure_is_an_estimate(capacity):
    answer = json.loads(capacity("sixteen-link --method cutting-plane --json")[1])
    assert answer["lower_bound"] is None and answer["estimate"] > 0


def test_flags_are_the_keyword_options(capacity):
    flags = (
        "--links 1,2,4 --lane-km-price 3e5 --max-increase 2 --link-prices 4=900 "
        "--link-limits 1=1800 --value-of-time 12 --periods 1e4 --whole-lanes"
    )
    result = design_capacity(
        read_network("three-routes"),
        links=["1", "2", "4"],
        lane_km_price=3e5,
        max_increase=2,
        link_prices={"4": 900},
        link_limits={"1": 1800},
        value_of_time=12,
        periods=1e4,
        whole_lanes=True,
    )
    answer = json.loads(capacity(f"three-routes {flags} --json")[1])
    assert [link["added_capacity"] for link in answer["links"]] == list(result.added_capacity)
    assert result.added_lanes.sum() > 1


@pytest.mark.parametrize("line", ["new-towns --from-scratch", "two-crossings --budget 9e6"])
def test_the_written_network_has_the_design_in_place(capacity, tmp_path, line):
    answer = json.loads(capacity(f"{line} --json --out {tmp_path}")[1])
    again = assign(read_network(tmp_path / "network")).equilibrium
    assert again.total_time == pytest.approx(answer["total_time"])
    assert ("No plan can reduce" if "scratch" in line else "No plan can gain") in capacity(line)[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("braess --budget -1", "The budget must be"),
        ("braess --budget 1 --from-scratch", "not both"),
        ("braess --link-prices 1", "--link-prices takes ID=NUMBER"),
        ("braess --budget 1 --method parallel-paths", "not series-parallel"),
        ("greedy-trap", "No link is a candidate"),
    ],
)
def test_bad_input_exits_with_a_message(capacity, line, message):
    code, out, error = capacity(line)
    assert (code, out) == (2, "") and message in error
