"""Emme's transaction files. They are invented."""

import pytest

from netdesign.formats import read_network
from netdesign.model import InputError
from tests.formats.files import ends, noted, trips, upload

BASE = """c Invented
t nodes init
a*  1  0 0  0 0 0 Old Town
a*  2  4 0
a  10  1 0  0 0 0
a  11  xi=3 yi=0
t links init
c   From  To Length Modes Typ Lan VDF Data1 Data2 Data3
a=   1 10 .50  cw  9 1.0 9 0 30 9999
a   10 11 2.0  cb  1 1.0 1 0 60  900 / a comment
a   11 10 2.0  b   1 1.0 1 0 60  900
a i=11 j=2 length=1 modes=c type=1 lanes=1 vdf=1 ul3=800 ul2=20
"""
MATRICES = """t matrices
d mf01
a matrix=mf01 cars 0 'Morning: cars'
    1  1:.5   2: 120.25
c a comment
a mo02 homes 0
    1 all: 40
a matrix=mf02 name=vans default=0 descr=generated
1 2 7
"""
TURNS = "t turns init\na 10 1 1 0 0 0 0\na 10 11 1 0\na 10 1 11 -1\na 11 10 2 3\n"
COLUMNS = {"capacity": "ul3", "free_speed": "ul2"}


def read(base=BASE, matrices=MATRICES, *more, matrix="cars", columns=COLUMNS):
    files = upload("base.211", base), upload("demand.311", matrices), *more
    return read_network(*files, matrix=matrix, columns=columns)


def test_base_network_and_matrix():
    network = read()
    assert ends(network) == ["1>10", "10>1", "10>11", "11>2"]
    assert list(network.links.free_flow_time) == [1, 1, 2, 3]
    assert list(network.links.capacity) == [9999, 9999, 900, 800]
    assert list(network.nodes.is_centroid) == [True, True, False, False]
    assert trips(network) == {"1>1": 0.5, "1>2": 120.25} and noted(network, "volume-delay")
    assert trips(read(matrix="vans")) == {"1>2": 7}


def test_it_asks_for_what_the_files_do_not_say():
    with pytest.raises(InputError, match="--columns capacity=ul3,free_speed=ul2"):
        read(columns={})
    with pytest.raises(InputError, match=r"cars.*vans.*--matrix"):
        read(matrix=None)


def test_banned_turns_are_read_and_penalty_functions_are_noted():
    network = read(BASE, MATRICES, upload("turns.231", TURNS))
    turns, ids = network.turns, network.links.ids
    assert [*ids[turns.from_link], *ids[turns.to_link], *turns.banned] == ["1-10", "10-1", True]
    assert noted(network, "penalty functions of 1 turn")


@pytest.mark.parametrize(
    ("base", "matrices", "cause"),
    [
        (BASE + "d 10 11\n", MATRICES, "row 13: 'd' changes a network"),
        (BASE + "a 2 11\n", MATRICES, "row 13: length is missing"),
        (BASE.replace("60  900 /", "60 x /"), MATRICES, "row 10: ul3 is 'x'"),
        (BASE, MATRICES.replace("cars 0", "cars 0.5"), "row 3: cells that are not listed hold 0.5"),
        (BASE, MATRICES.replace("1 2 7", "1 all: 7"), "row 9: 'all' is neither"),
        (BASE, MATRICES.replace("1 2 7", "1 2: 7 1:"), "row 9: a row is an origin"),
    ],
)
def test_faults_name_their_row(base, matrices, cause):
    with pytest.raises(InputError, match=cause):
        read(base, matrices)
