"""Classes, responsive trips, turns and times of day on the command line."""

import json

import numpy as np
import pytest

from netdesign import assign
from netdesign.cli import main
from netdesign.formats import write_tables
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
