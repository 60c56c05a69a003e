import json

import pytest

from netdesign import read_network
from netdesign.cli import main
from netdesign.formats import write_tables
from tests.sequencing.cases import Enumeration, project_network


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ending:
        main(["sequence", *map(str, arguments)])
    return ending.value.code, *capsys.readouterr()


def test_json_has_the_order_and_the_period_costs(capsys):
    code, out, _ = run(capsys, "build-everything", "--json")
    answer = json.loads(out)
    assert code == 0 and answer["method"] == "disjoint" and len(answer["order"]) == 15
    assert len(answer["period_costs"]) == 16 and answer["relative_gap"] == 0
    assert sum(answer["period_costs"]) == answer["objective"] == answer["lower_bound"]
    again = run(capsys, "build-everything", "--order", ",".join(answer["order"]), "--json")
    assert json.loads(again[1])["objective"] == answer["objective"]


def test_every_flag_reaches_the_solver(capsys, tmp_path):
    network = project_network(1)
    write_tables(network, tmp_path / "in")
    flags = "--budget 4,2,5,1 --congested --growth 0.1 --discount 0.05 --carry-over"
    more = ["--spending-weight", 2, "--json", "--out", tmp_path / "out"]
    answer = json.loads(run(capsys, tmp_path / "in", *flags.split(), *more)[1])
    options = {"growth": 0.1, "discount": 0.05, "carry_over": True, "spending_weight": 2}
    best = Enumeration(network, budget=[4, 2, 5, 1], congested=True, **options).optimum()
    assert answer["objective"] == pytest.approx(best)
    built = read_network(tmp_path / "out" / "network").links
    assert built.open[built.positions(answer["order"])].all()


def test_a_sample_brings_its_budget(capsys):
    code, out, errors = run(capsys, "river-city", "--periods", 3)
    assert code == 0 and "40 per period" in errors and "Optimal" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["braess"], "no potential links"),
        (["river-city", "--budget", 30], "No budget can pay"),
        (["near-four", "--budget", "1,x"], "--budget takes numbers"),
        (["near-four", "--method", "disjoint"], "does not apply"),
    ],
)
def test_bad_input_exits_with_two(capsys, arguments, message):
    code, out, errors = run(capsys, *arguments)
    assert (code, out) == (2, "") and message in errors
