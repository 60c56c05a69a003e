"""Classes, responsive trips, turns and times of day on the command line."""

import json

import numpy as np
import pytest

from netdesign import assign, read_network
from netdesign.cli import main
from netdesign.formats import write_tables
from tests.formats.files import assert_same
from tests.full_model import full_network


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([*map(str, arguments), "--json"])
        out, errors = capsys.readouterr()
        assert stop.value.code == 0, errors
        return json.loads(out)

    return run


def test_json_splits_the_flow_by_class_and_by_time(run, tmp_path):
    network = full_network(2)
    network = network.with_tolls(np.outer([1, 3], np.arange(len(network.links)) == 0))
    write_tables(network, tmp_path)
    answer, state = run("assign", tmp_path), assign(network).equilibrium
    assert answer["trips"] == pytest.approx(state.trips.sum())
    assert answer["welfare_gain"] is answer["user_gain"] is None
    assert answer["links"][0]["time_toll"] == {"am": 1, "pm": 3}
    for link in answer["links"]:
        low, high, lorry = (link["class_flow"][name] for name in ("low", "high", "lorry"))
        assert link["flow"] == pytest.approx(low + high + lorry)
        assert link["flow"] == pytest.approx(link["time_flow"]["am"] + link["time_flow"]["pm"])
        assert link["pce_flow"] == pytest.approx(low + high + 2.5 * lorry)


def test_check_describes_the_model(run, capsys):
    answer = run("check", "riverton", "--response", "power")
    assert [row["pce"] for row in answer["classes"]] == [1, 1, 2.5]
    assert sum(row["trips"] for row in answer["times_of_day"]) == answer["responsive_trips"]
    assert (answer["response"], answer["banned_turn_count"]) == ("power", 4)
    assert answer["pair_count"] <= answer["zone_count"] ** 2
    with pytest.raises(SystemExit):
        main(["check", "riverton"])
    assert "Class lorry: " in capsys.readouterr().out


def test_exports_carry_the_model_and_a_later_run_leaves_none_of_it(run, tmp_path):
    network, out = full_network(2), tmp_path / "out"
    network = network.with_tolls(np.outer([1, 3], np.arange(len(network.links)) == 0))
    write_tables(network, tmp_path / "in")
    first = run(
        "assign", tmp_path / "in", "--elasticity", -0.3, "--response", "linear", "--out", out
    )
    header = (out / "results.csv").read_text().splitlines()[0].split(",")
    assert {"pce_flow", "class_flow_lorry", "time_flow_pm", "toll_pm"} <= {*header}
    assert [file.name for file in (out / "tntp").iterdir()] == ["README.md"]
    assert "TNTP cannot hold classes" in (out / "tntp/README.md").read_text()
    assert_same(read_network(out / "network"), network.with_elasticity(-0.3))
    assert run("assign", out / "network.zip")["trips"] == pytest.approx(first["trips"])

    with (out / "network/turn.csv").open("a") as edited:
        edited.write("\n")
    run("assign", "braess", "--out", out)
    assert not read_network(out / "network").extensions
    assert [file.name for file in out.glob("replaced-1/*/*")] == ["turn.csv"]


def test_matrices_are_added_up_or_are_classes(run, data, tmp_path):
    folder = data / "field/two-classes"
    assert run("assign", folder, "--matrix", "car,moto")["total_time"] == pytest.approx(1573.248)
    (tmp_path / "class.csv").write_text("class_id,value_of_time,pce\ncar,1,1\nmoto,1,0.5\n")
    (link,) = run("assign", folder, tmp_path / "class.csv")["links"]
    assert (link["class_flow"], link["pce_flow"]) == ({"car": 80, "moto": 40}, 100)


def test_verhoef_nijkamp_and_rietvelds_two_routes(run, data):
    links = run("assign", data / "model/two-routes")["links"]
    assert [link["flow"] for link in links] == pytest.approx([750, 750])
    answer = run("tolls", data / "model/two-routes", "--tolls", f"2={60 / 11}")
    assert answer["welfare_gain"] == pytest.approx(1022.727, abs=1e-3)


def test_hearn_and_yildirims_nine_nodes(run, data):
    answer = run("assign", data / "model/nine-node")
    leaving = [sum(x["flow"] for x in answer["links"] if x["from_node_id"] == n) for n in "12"]
    assert leaving == pytest.approx([0.150931 + 10.697734, 20.672198 + 29.231509], abs=2e-6)
    state = assign(read_network(data / "model/nine-node")).equilibrium
    assert state.trips == pytest.approx([0.150931, 10.697734, 20.672198, 29.231509], abs=1e-6)


def test_sioux_falls_with_turns(run, data):
    answer = run("assign", data / "model/sioux-falls-turns")
    assert answer["total_time"] == pytest.approx(7_475_855.91, abs=0.05)


def test_sioux_falls_with_classes(run, data):
    folder, cordon = data / "model/sioux-falls-classes", "25=2,32=2,43=2,48=2,51=2"
    answer = run("assign", folder)
    spent = sum(link["pce_flow"] * link["time"] for link in answer["links"])
    assert (spent, answer["trips"]) == pytest.approx((7_511_936.78, 317_328), abs=0.05)
    answer = run("tolls", folder, "--tolls", cordon)
    found = [answer[name] for name in ("trips", "revenue", "welfare_gain")]
    assert found == pytest.approx([309_302.71, 136_329.55, 56_274.51], abs=0.05)
    gains = {"low": -52_172.19, "high": -13_977.62, "truck": -13_905.22}
    assert answer["user_gain"] == pytest.approx(gains, abs=0.05)
    answer = run("tolls", folder, "--tolls", cordon, "--elasticity", 0)
    assert answer["welfare_gain"] == pytest.approx(-30_374.62, abs=0.05)


def test_sioux_falls_with_classes_and_five_links_widened(run, data, tmp_path):
    folder = data / "model/sioux-falls-classes"
    network = read_network(folder)
    is_widened = np.isin(network.links.ids, ["16", "19", "29", "39", "48"])
    capacity = network.links.capacity * np.where(is_widened, 1.5, 1)
    write_tables(network.with_links(capacity=capacity), tmp_path)
    compare = ("sweep", tmp_path, "--baseline", folder, "--over", "demand", "--values", 1)
    answer = run(*compare)
    found = answer["trips"], answer["welfare_gain"]
    assert found == pytest.approx((324_923.50, 197_969.10), abs=0.05)
    assert run(*compare, "--elasticity", 0)["welfare_gain"] == pytest.approx(291_936.41, abs=0.05)
