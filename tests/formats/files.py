"""Small files written out for the tests, and comparisons of networks."""

import dataclasses
import io

import numpy as np
import openpyxl

from netdesign.formats import read_network

LINKS = """link_id,name,from_node_id,to_node_id,capacity,free_flow_time,alpha,beta
1,Hauptstraße,1,2,1800,3.5,0.15,4
2,"Mill Lane, east",2,4,900,5.25,0.15,4
3,Rue Émile,1,3,12000,5,0.2,4
4,Station Road,3,4,1800,3.125,0.15,4
"""
NODES = (
    "node_id,x_coord,y_coord\n1,13.401,52.512\n2,13.41,52.52\n3,13.412,52.505\n4,13.425,52.511\n"
)
DEMAND = "o_zone_id,d_zone_id,volume\n1,4,2400\n1,3,1250.5\n3,4,300\n"

NET = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 4
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;
\t1\t3\t100\t2\t3\t0.15\t4\t0\t0\t1\t;
\t3\t2\t200\t2\t4\t0.15\t4\t0\t0\t1\t;
\t1\t4\t300\t5\t5\t0.15\t4\t0\t0\t1\t;
\t4\t2\t400\t5\t6\t0.15\t4\t0\t0\t1\t;
"""
TRIPS = "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 250\n<END OF METADATA>\n\nOrigin 1\n1 : 0; 2 : 250;\n"


def upload(name, content):
    return name, content.encode() if isinstance(content, str) else content


def uploads(link=LINKS, demand=DEMAND, node=None, **more):
    tables = {"link": link, "demand": demand, "node": node, **more}
    return [upload(f"{name}.csv", text) for name, text in tables.items() if text is not None]


def read(link=LINKS, demand=DEMAND, node=None, config=None, **options):
    return read_network(uploads(link, demand, node, config=config), **options)


def read_tntp(net=NET, trips=TRIPS, *more, **options):
    return read_network(upload("a.txt", net), upload("b.txt", trips), *more, **options)


def book(**sheets):
    """A workbook from each sheet's rows."""
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    workbook.save(out)
    return "book.xlsx", out.getvalue()


def ends(network):
    ids, links = network.nodes.ids, network.links
    return [f"{tail}>{head}" for tail, head in zip(ids[links.tail], ids[links.head], strict=True)]


def trips(network):
    ids, demand = network.zones.ids, network.demand
    pairs = zip(ids[demand.origin], ids[demand.destination], demand.volume, strict=True)
    return {f"{origin}>{destination}": volume for origin, destination, volume in pairs if volume}


def noted(network, words):
    return any(words in note for note in network.notes)


def assert_same(first, second):
    """Every column of two networks agrees to the last bit."""
    for part in ("links", "nodes", "zones", "demand", "classes", "times", "turns"):
        for column in dataclasses.fields(getattr(first, part)):
            ours, theirs = (getattr(getattr(n, part), column.name) for n in (first, second))
            if column.name == "geometry":
                assert all(map(np.array_equal, ours, theirs))
            else:
                np.testing.assert_array_equal(ours, theirs, err_msg=column.name, strict=True)
