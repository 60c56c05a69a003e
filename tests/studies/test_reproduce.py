import json
import re
import shlex
import shutil
import subprocess

import pytest

from netdesign import design_capacity, design_tolls, read_network, sweep
from netdesign.cli import main
from netdesign.studies.command_line import ESCAPED, command_line, joined, split, unescaped
from netdesign.studies.reproduce import recipe
from netdesign.studies.task import Task
from tests.studies.example import tasks

IDS = ["a;b", 'c,"x"', "$d %PATH% `e` !f", "~41 it's\\", "“é” *?&|<^\x1b\nz"]
ODD, BRAESS = read_network("braess").with_links(ids=IDS), read_network("braess")
SWEEP = {"over": "toll-count", "values": [1.0]}
TASKS = tasks() | {
    "odd tolls": Task(design_tolls, ODD, {"tolls": dict(zip(IDS, range(1, 6), strict=True))}),
    "odd groups": Task(design_tolls, ODD, {"groups": [IDS[:2], IDS[3:4]], "max_toll": 3.0}),
    "odd options": Task(sweep, ODD, SWEEP | {"options": {"links": IDS[2:], "compare": False}}),
    "options": Task(sweep, BRAESS, SWEEP | {"options": {"rule": "greedy", "coin": None}}),
    "empty and endless": Task(
        design_capacity,
        BRAESS,
        {"budget": 9.0, "tolerance": 0.2, "link_prices": {}, "link_limits": {"2": float("inf")}},
    ),
}
# Words that no shell splits, or double quotes round what none of them expands.
PORTABLE = re.compile(r'netdesign( [A-Za-z0-9_.=+-]+| "[^"$`%!\\*?“”„\x00-\x1f]+")+')


@pytest.mark.parametrize("name", TASKS)
def test_the_lines_and_the_command_give_the_same_result(name, tmp_path, monkeypatch, capsys):
    task, steps = TASKS[name], recipe(TASKS[name])
    expected = pytest.approx(task.solve().objective, rel=1e-9)
    monkeypatch.chdir(tmp_path)
    assert PORTABLE.fullmatch(steps.command)
    for file, content in steps.zips().items():
        (tmp_path / file).write_bytes(content)
    exec(steps.python, {})
    assert float(capsys.readouterr().out) == expected
    with pytest.raises(SystemExit, match="0"):
        main([*shlex.split(steps.command)[1:], "--json"])
    assert json.loads(capsys.readouterr().out)["objective"] == expected


@pytest.mark.skipif(not shutil.which("sh"), reason="needs sh")
def test_a_shell_hands_any_text_on_unchanged():
    words = ["--groups", ";".join([joined(IDS), joined(IDS[:1])]), "-1,2", "a b", "~", "#", "@a"]
    line = command_line(words).replace("netdesign", "printf '%s\\n'", 1)
    first, *rest = subprocess.check_output(["sh", "-c", line], encoding="utf-8").splitlines()
    assert first == ESCAPED and list(map(unescaped, rest)) == words
    assert split(words[1], ";") == [IDS, IDS[:1]]


def test_lists_typed_by_hand_need_no_quotes():
    assert split(' 3, a;b,,5"x\n"7,8" ') == [["3", "a;b", '5"x', "7,8"]]
    assert split("3,7; 9;", ";") == [["3", "7"], ["9"], []]


def test_a_sample_is_named_and_needs_no_file():
    steps = recipe(TASKS["tolls"])
    assert steps.command == "netdesign tolls nine-node --count 2 --rule greedy --coin 0.5"
    assert not steps.files
