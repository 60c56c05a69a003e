import re
import sys
import traceback

import pytest

from netdesign import read_network
from netdesign.cli.terminal import guard_streams
from netdesign.formats import write_tables

ODD = "a\x1b]0;title\x07\x1b[2J\x9b\x7f\x08\r\u202eb"
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")


@pytest.mark.parametrize(
    "arguments",
    [
        ["check"],
        ["assign"],
        ["tolls", "--count", 1],
        ["capacity", "--budget", 60, "--tolerance", 0.2],
        ["sequence"],
        ["braess"],
        ["sweep", "--over", "demand", "--values", 1],
        ["assign", "--json"],
        ["tolls", "--links", ODD],
        ["assign", ODD],
        ["assign", f"--{ODD}"],
    ],
)
def test_no_control_character_of_the_users_is_printed(run, arguments, tmp_path):
    network = read_network("braess").replace(name=ODD, description=ODD, notes=(ODD,))
    potential = [0, 0, 0, arguments == ["sequence"], 0]
    network = network.with_links(name=ODD, ids=[f"{n}{ODD}" for n in range(5)], potential=potential)
    write_tables(network, tmp_path)
    printed = "".join(run(arguments[0], tmp_path, *arguments[1:])[1:])
    assert "title" in printed and not CONTROL.search(printed)


def test_nor_in_a_traceback_or_a_log(capsys):
    guard_streams()
    traceback.print_exception(ValueError(ODD), file=sys.stderr)
    assert r"a\x1b]0;title\x07" in capsys.readouterr().err
