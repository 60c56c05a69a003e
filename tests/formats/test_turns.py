"""turn.csv and GMNS's movement.csv."""

import pytest

from netdesign.formats import read_network
from netdesign.model import InputError, NoRouteError
from tests.formats.files import noted, uploads

# A crossing at node 0, with three two-way roads and a footpath.
LINKS = """link_id,from_node_id,to_node_id,directed,capacity,free_flow_time (min),allowed_uses
p,4,0,0,100,1,walk
a,1,0,0,100,1,
b,0,2,0,100,1,
c,3,0,0,100,1,
"""
TURN = "from_link_id,to_link_id,penalty,banned\n"
MOVEMENT = "mvmt_id,node_id,ib_link_id,ob_link_id,type,penalty,allowed_uses\n"


def read(link=LINKS, **tables):
    return read_network(uploads(link, "o,d,trips\n1,2,10\n", **tables))


def rules(network):
    turns, ids = network.turns, network.links.ids
    columns = zip(turns.from_link, turns.to_link, turns.penalty, turns.banned, strict=True)
    return {f"{ids[a]}>{ids[b]}": "ban" if banned else time for a, b, time, banned in columns}


def test_a_turn_finds_the_halves_of_two_way_rows_after_links_were_left_out():
    network = read(turn=TURN + "a,c,,yes\np,b,,1\nb,a,2,\nc,c-r,3,0\n")
    assert rules(network) == {"a>c-r": "ban", "b-r>a-r": 2, "c>c-r": 3}
    assert noted(network, "1 row on links that were left out; the first is row 3")


def test_movements_restrict_only_the_inbound_links_that_they_list():
    rows = ["1,0,a,b,thru,45,", "2,0,a,b,thru,30,auto", "3,0,a,c,left,,bike", "4,2,b,b,uturn,,"]
    network = read(movement=MOVEMENT + "\n".join(rows))
    assert rules(network) == {"a>b": 0.5, "a>a-r": "ban", "a>c-r": "ban"}


def test_our_table_wins_over_the_movements():
    network = read(movement=MOVEMENT + "1,0,a,b,thru,,", turn=TURN + "a,c,4,0")
    assert rules(network) == {"a>c-r": 4, "a>a-r": "ban"}


def test_taplite_lists_the_banned_movements():
    link = LINKS.replace("free_flow_time (min)", "vdf_fftt")
    network = read(link, movement="node_id,ib_link_id,ob_link_id,penalty\n0,a,c,99\n0,c,b,1\n")
    assert rules(network) == {"a>c-r": "ban"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"turn": TURN + "a,z,1,"},
            "turn.csv, row 2: to_link_id is 'z', and there is no such link",
        ),
        ({"turn": TURN + "p,a,1,\na-r,b-r,1,"}, "turn.csv, row 3: .* links that do not meet"),
        ({"turn": TURN + "a,b,1,\na,b,2,"}, "turn.csv, row 3: .* is listed twice"),
        ({"turn": TURN + "a,b,-1,"}, "turn.csv, row 2: penalty is -1"),
        ({"turn": "from_link_id,to_link_id\na,b"}, "turn.csv needs a column penalty, or banned"),
        ({"movement": MOVEMENT + "1,0,z,b,thru,,"}, "movement.csv, row 2: ib_link_id is 'z'"),
        ({"movement": MOVEMENT + "1,0,a,b,,,\n2,0,a-r,b-r,,,"}, "movement.csv, row 3: .* not meet"),
    ],
)
def test_a_faulty_turn_is_named_with_its_row(tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_a_pair_that_turn_bans_cut_off_is_told_so():
    with pytest.raises(NoRouteError, match=r"demand.csv, row 2: .*without the turn bans of turn"):
        read(turn=TURN + "a,b,,1\nc,b,,1\n")


def test_turning_counts_do_not_block_a_folder():
    assert not read(turn_counts="from_link_id,to_link_id,count\nx,y,5\n").extensions
