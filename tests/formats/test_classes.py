"""Where the trips of each class and time of day come from, and what is wrong with them."""

import numpy as np
import pytest

from netdesign import assign
from netdesign.formats import examine, network_files, read_network
from netdesign.model import InputError, NoRouteError
from tests.formats.files import book, noted, uploads

LINKS = """link_id,from_node_id,to_node_id,capacity,free_flow_time (min),{}
a,1,2,100,10,{}
b,1,2,100,12,{}
c,2,3,100,5,{}
"""
CLASSES = "class_id,value_of_time,pce\ncar,12,\nlorry,30,2\n"
TIMES = "time_id,hours\nam,2\npm,3\n"
BOTH = "o,d,trips,class_id\n1,3,90,car\n1,3,10,lorry\n"


def links(title="name", *cells):
    return LINKS.format(title, *(cells or ("", "", "")))


def pairs(volume):
    return f"o,d,trips\n1,3,{volume}\n"


def read(link=None, demand=None, options=None, **tables):
    tables = {name.removesuffix("_"): text for name, text in tables.items()}
    return read_network(uploads(link or links(), demand, **tables), **(options or {}))


def split(network):
    """The trips by class and time of day."""
    demand, found = network.demand, {}
    classes, times = (list(table.ids) or [""] for table in (network.classes, network.times))
    for own, time, volume in zip(demand.user_class, demand.time_of_day, demand.volume, strict=True):
        name = f"{classes[own]} {times[time]}".strip()
        found[name] = found.get(name, 0) + volume
    return found


def test_repeated_pairs_are_added_up_only_within_a_class_a_time_and_a_curve():
    rows = ["1,car,am,", "2,lorry,am,", "4,car,pm,", "8,car,am,", "16,car,am,-1"]
    demand = "o,d,trips,class_id,time_id,elasticity\n" + "".join(f"1,3,{row}\n" for row in rows)
    network = read(demand=demand, class_=CLASSES, time_of_day=TIMES)
    assert network.demand.volume.tolist() == [9, 2, 4, 16]
    assert split(network) == {"car am": 25, "lorry am": 2, "car pm": 4}
    assert network.responsive.tolist() == [3]


def test_shares_divide_plain_trips():
    classes = "class_id,value_of_time,share\ncar,12,1\nlorry,30,0.25\n"
    network = read(
        None, pairs(8), class_=classes, time_of_day="time_id,hours,share\nam,1,1\npm,2,3\n"
    )
    assert split(network) == {"car am": 8, "car pm": 24, "lorry am": 2, "lorry pm": 6}
    assert network.toll_weight == pytest.approx(60 * 1.25 / (12 + 7.5))


def test_files_that_are_named_after_the_classes_and_times_are_found():
    files = {"trips_car_am": 1, "trips_car_pm": 2, "lorry am": 3, "lorry_am_time": 99}
    tables = {name: pairs(volume) for name, volume in files.items()}
    network = read(class_=CLASSES, time_of_day=TIMES, **tables)
    assert split(network) == {"car am": 1, "car pm": 2, "lorry am": 3}


@pytest.mark.parametrize("matrix", ["car,lorry", "demand_car.csv, demand_lorry.csv"])
def test_named_tables_are_classes_or_else_are_added_up(matrix):
    files = {"demand_car": pairs(9), "demand_lorry": pairs(1), "options": {"matrix": matrix}}
    assert split(read(class_=CLASSES, **files)) == {"car": 9, "lorry": 1}
    assert split(plain := read(**files)) == {"": 10} and noted(plain, "were added up")


def test_a_workbook_holds_all_the_tables():
    def rows(text):
        return [line.split(",") for line in text.splitlines()]

    matrix = [["", 1, 3], [1, 0, 7], [3, 0, 0]]
    turn = [["from_link_id", "to_link_id", "penalty (s)"], ["a", "c", 30]]
    sheets = {"link": rows(links()), "class": rows(CLASSES), "turn": turn}
    times = [["time_id", "hours", "share"], ["am", 1, 2]]
    network = read_network(book(**sheets, time_of_day=times, car=matrix, lorry=rows(pairs(2))))
    assert split(network) == {"car am": 14, "lorry am": 4}
    assert network.turns.penalty.tolist() == [0.5]


def test_tables_as_people_type_them():
    classes = "Class ID,Value of time,Share\ncar,12,0.9\nlorry,30,0.1\nTotal,42,1\n"
    link, demand = links("Toll AM", 1, 2, 3), "o,d,trips,Time ID\n1,3,10,AM\n"
    network = read(link, demand, class_=classes, time_of_day=TIMES)
    assert split(network) == {"car am": 9, "lorry am": 1} and network.tolls[0].tolist() == [1, 2, 3]


def test_without_their_table_classes_travel_together():
    network = read(demand=BOTH)
    assert split(network) == {"": 100} and noted(network, "there is no class.csv")


def test_new_trips_keep_the_old_mix():
    old = read(demand=BOTH, class_=CLASSES)
    assert split(examine(uploads(None, pairs(10)), onto=old).result()) == {"car": 9, "lorry": 1}


def test_dropped_pairs_leave_the_other_classes_alone():
    options = {"drop_unrouted": True}
    demand = BOTH + "1,2,5,lorry\n"
    network = read(links("banned_classes", "", "", "lorry"), demand, options, class_=CLASSES)
    assert split(network) == {"car": 90, "lorry": 5}


def test_base_costs_follow_the_scale_and_the_weights_and_then_stay():
    options = {"elasticity": -0.5, "demand_scale": 2, "toll_weight": 3}
    network = read(links("toll", 0, 99, 1), pairs(50), options)
    assert network.demand.base_cost == pytest.approx([15 * 1.15 + 3])
    assert assign(network).equilibrium.trips == pytest.approx([100])
    files = list(network_files(network.with_tolls(9)).items())
    again = read_network(files, demand_scale=3, elasticity=-1)
    assert again.demand.base_cost.tolist() == network.demand.base_cost.tolist()
    assert not len(read_network(files, elasticity=0).responsive)


def test_a_blank_toll_at_a_time_leaves_the_one_toll():
    link = links("toll,Toll_AM", "1,4", "2,", ",")
    network = read(link, "o,d,trips,time_id\n1,3,5,am\n", time_of_day=TIMES)
    assert network.tolls.tolist() == [[4, 2, 0], [1, 2, 0]]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"demand": BOTH + "1,2,1,bus\n"},
            "demand.csv, row 4: class_id is 'bus', an unknown class",
        ),
        ({"demand": BOTH + "1,2,1,\n"}, "demand.csv, row 4: class_id is blank"),
        ({"demand": pairs(1)}, "demand.csv does not say which class"),
        ({"class_": CLASSES + "bus,0,\n"}, "class.csv, row 4: Class bus: value_of_time is 0"),
        ({"class_": CLASSES + "bus,,1\n"}, "class.csv, row 4: value_of_time is blank"),
        ({"class_": CLASSES + "car,1,1\n"}, "class.csv, row 4: Class car is listed twice"),
        ({"class_": "class_id,pce\ncar,1\n"}, "class.csv has no column for value_of_time"),
        (
            {"class_": "class_id,value_of_time,elasticity\ncar,1,0.3\nlorry,1,\n"},
            "class.csv, row 2: Class car: elasticity is 0.3, and must be zero or below",
        ),
        (
            {"demand": "o,d,trips,class_id,elasticity\n1,3,5,car,0.3\n"},
            "demand.csv, row 2: elasticity is 0.3, and must be finite, 0 or below",
        ),
        (
            {"demand": "o,d,trips,class_id,time_id\n1,3,5,car,night\n", "time_of_day": TIMES},
            "demand.csv, row 2: time_id is 'night', an unknown time of day: time_of_day.csv has am",
        ),
        ({"time_of_day": "time_id,hours\nam,25\n"}, "time_of_day.csv, row 2: .* hours is 25"),
        (
            {"link": links("toll_night", 1, 1, 1), "time_of_day": TIMES},
            "link.csv, row 1: the column toll_night is for an unknown time of day",
        ),
        (
            {"link": links("banned_classes", "", "car|bus", "")},
            "link.csv, row 3: banned_classes has 'bus', an unknown class: class.csv has car, lorry",
        ),
        (
            {"demand": None, "car": pairs(1), "lorry": pairs(1) + "1,9,1\n"},
            "^lorry.csv, row 3: d_zone_id is '9', an unknown zone",
        ),
        (
            {"car": pairs(1), "bus": pairs(2), "options": {"matrix": "car,bus"}},
            "bus.csv has no class_id column, and is named after no row of class.csv",
        ),
        ({"car": pairs(1), "options": {"matrix": "car,van"}}, "no matrix or table .* 'van'"),
        ({"options": {"elasticity": 0.5}}, "elasticity must be a finite number, zero or below"),
        ({"time_of_day": TIMES, "options": {"period_hours": 2}}, "cannot also have 2 hours"),
    ],
)
def test_a_fault_is_named_with_its_file_and_row(tables, message):
    with pytest.raises(InputError, match=message):
        read(**{"demand": BOTH, "class_": CLASSES} | tables)


def test_a_class_that_its_bans_cut_off_is_told_which_ban():
    message = r"demand.csv, row 3: .*class lorry.* on link c \(2 → 3\) in link.csv, row 4"
    with pytest.raises(NoRouteError, match=message):
        read(links("banned_classes", "lorry", "", "lorry"), BOTH, class_=CLASSES)


USES = {
    "use_definition": "use,persons_per_vehicle,pce\nwalk,1,0\nbus,9,2\nsov,1,1\ntruck,1,2.5\n",
    "use_group": 'use_group,uses\nmotor,"light, truck, bus"\nlight,sov\n',
}


def test_uses_without_trips_of_their_own_leave_the_simple_model():
    network = read(links("allowed_uses", "motor", '"walk, bus"', "light"), pairs(9), **USES)
    assert list(network.links.ids) == ["a", "c"] and not network.extensions
    assert noted(network, "all are taken as cars")


def test_uses_with_trips_are_classes_with_their_bans():
    link = links("allowed_uses", "light", '"truck, walk"', "motor") + "d,1,3,9,1,walk\n"
    network = read(link, None, {"matrix": "sov,truck"}, sov=pairs(9), truck=pairs(2), **USES)
    assert split(network) == {"sov": 9, "truck": 2} and network.classes.pce.tolist() == [1, 2.5]
    assert network.links.banned_classes.tolist() == ["truck", "sov", ""]
    assert noted(network, "no value of time")


def test_a_class_that_the_uses_do_not_name_goes_where_cars_go():
    network = read(links("allowed_uses", "auto", "lorry", "all"), BOTH, class_=CLASSES)
    assert network.links.banned_classes.tolist() == ["lorry", "car", ""]


MODES = """mode_type,vot,pce,occ,operating_cost,demand_file
sov,12,1,1,0.2,demand.csv
hov,20,1,2,0.2,pool.csv
trk,30,2,1,0.5,heavy.csv
"""


def test_taplite_modes_bring_their_files_values_bans_and_tolls():
    link = links(
        "allowed_use,toll_sov,toll_trk,length (km)", "sov;trk,1,3,1", "all,2,6,1", ",0,0,1"
    )
    network = read(link, pairs(9), mode_type=MODES, pool=pairs(3), heavy=pairs(2))
    assert split(network) == {"sov": 9, "hov": 3, "trk": 2}
    assert network.links.banned_classes.tolist() == ["hov", "", ""]
    paid = np.outer(network.classes.toll_factor, network.links.toll)
    assert paid.tolist() == [[1, 2, 0], [0, 0, 0], [3, 6, 0]]
    assert network.classes.distance_cost * 1.609344 == pytest.approx([0.2, 0.2, 0.5])


def test_tolls_by_mode_that_no_factor_fits_are_noted():
    link = links("toll_sov,toll_trk", "1,3", "2,2", "0,0")
    assert noted(read(link, pairs(9), mode_type=MODES, heavy=pairs(2)), "row 2: trk pays 3 here")


def test_one_taplite_mode_with_trips_is_the_simple_model():
    network = read(links("vdf_toll", 1, 0, 0), pairs(9), mode_type=MODES)
    assert not network.extensions and network.toll_weight == 5
    assert noted(network, "no trips were read for hov, trk")
    assert not noted(network, "counts as one of time")
