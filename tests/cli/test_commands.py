import json

import pytest

from netdesign import assign, read_network

SWEEP = ["sweep", "braess", "--over", "toll-count", "--values", "1", "--options"]


def test_assign_prints_one_json_object(run):
    code, out, _ = run("assign", "braess", "--json")
    answer = json.loads(out)
    assert code == 0 and answer["status"] == "converged" and answer["relative_gap"] <= 1e-10
    assert (answer["objective"], answer["total_time"]) == pytest.approx((386, 552))
    assert answer["links"][0] == {
        "link_id": "1",
        "from_node_id": "Start",
        "to_node_id": "North",
        "flow": pytest.approx(4),
        "time": pytest.approx(40),
        "pce_flow": pytest.approx(4),
        "class_flow": {"all": pytest.approx(4)},
    }
    assert json.loads(run("assign", "braess", "--optimum", "--json")[1])[
        "objective"
    ] == pytest.approx(498)


def test_tolls_are_printed_and_written_as_a_network_that_reads_back(run, tmp_path):
    code, out, _ = run("tolls", "nine-node", "--links", "3,7", "--json", "--out", tmp_path / "out")
    answer = json.loads(out)
    assert code == 0 and answer["lower_bound"] <= answer["objective"] < answer["baseline_objective"]
    assert {link["link_id"] for link in answer["links"] if link["toll"]} <= {"3", "7"}
    again = assign(read_network(tmp_path / "out" / "network")).equilibrium
    assert again.total_time == pytest.approx(answer["objective"], rel=1e-8)
    assert {"results.csv", "results.xlsx", "results.geojson"} <= {
        p.name for p in (tmp_path / "out").iterdir()
    }


def test_plain_output_opens_with_a_sentence(run):
    assert run("tolls", "braess", "--tolls", "4=20")[1].startswith(
        "A toll of 20.00 time units on 1 link"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["assign", "nowhere"], "nowhere"),
        (["assign", "braess", "--gap", "0"], "gap must be"),
        (["assign", "braess", "--time-limit", "-1"], "time limit must be"),
        (["tolls", "braess", "--links", ""], "No links are chosen"),
        (["tolls", "braess", "--links", "4,44"], "no link with id 44"),
        (["tolls", "braess", "--count", "6"], "only 5 links are tollable"),
        (["tolls", "braess", "--tolls", "4"], "ID=NUMBER"),
        (["tolls", "braess"], "Choose only one way"),
        ([*SWEEP, '{"coin": "x"}'], "coin takes a number; it is 'x'"),
        ([*SWEEP, '{"links": "12"}'], "links takes a list, with each item text or a whole number"),
        ([*SWEEP, '{"compare": "no"}'], "compare takes true or false"),
        ([*SWEEP, '{"gap": null}'], "gap takes a number"),
        ([*SWEEP, '{"coin": 1' + "0" * 400 + "}"], "coin takes a number"),
        ([*SWEEP, "[" * 10_000], "--options takes an object"),
        ([*SWEEP, "{1: 2}"], "has no option 1"),
        ([*SWEEP, '{"seed": -1, "rule": "random"}'], "The seed must be"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, arguments, message):
    code, out, errors = run(*arguments, "--json")
    assert (code, out) == (2, "") and message in errors and "Traceback" not in errors
