import json
import shlex

import pytest

from netdesign.cli import main
from netdesign.formats import network_files, zip_files
from netdesign.studies.reproduce import recipe
from netdesign.studies.task import Task
from tests.studies.example import tasks


def with_awkward_ids():
    task = tasks()["typed"]
    ids = [f'{link},"x"' for link in task.network.links.ids]
    return Task(task.solver, task.network.with_links(ids=ids), {"tolls": {ids[6]: 4.0}})


TASKS = tasks() | {"awkward": with_awkward_ids()}


@pytest.mark.parametrize("name", TASKS)
def test_the_lines_and_the_command_give_the_same_result(name, tmp_path, monkeypatch, capsys):
    task, steps = TASKS[name], recipe(TASKS[name])
    expected = pytest.approx(task.solve().objective, rel=1e-9)
    monkeypatch.chdir(tmp_path)
    for file, network in steps.files.items():
        (tmp_path / file).write_bytes(zip_files(network_files(network)))
    exec(steps.python, {})
    assert float(capsys.readouterr().out) == expected
    with pytest.raises(SystemExit, match="0"):
        main([*shlex.split(steps.command)[1:], "--json"])
    assert json.loads(capsys.readouterr().out)["objective"] == expected


def test_a_sample_is_named_and_needs_no_file():
    steps = recipe(TASKS["tolls"])
    assert steps.command == "netdesign tolls nine-node --count 2 --rule greedy --coin 0.5"
    assert not steps.files
