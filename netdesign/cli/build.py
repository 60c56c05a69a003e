"""netdesign build"""

import json as json_text
import re
import time
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from netdesign.cli.options import id_list, number_list
from netdesign.cli.out_folder import OutFolder
from netdesign.cli.output import get_ready
from netdesign.cli.source import mapping
from netdesign.cli.terminal import console, say
from netdesign.formats import network_files
from netdesign.model import Network
from netdesign.model.network import ESTIMATED
from netdesign.model.road_types import SPELLING
from netdesign.model.road_types import road_types as checked_types
from netdesign.model.run import Status
from netdesign.town import Roads, add_zones, first_trips, layers, make_roads, read_extract
from netdesign.town.osm import files, tags
from netdesign.views import words


def build(
    extract: Annotated[Path, Argument(help="A .osm, .osm.gz, .osm.bz2 or .osm.pbf file.")],
    classes: Annotated[
        str, Option(metavar="CLASS,...", help="The road classes to keep; service is one more.")
    ] = ",".join(tags.USUAL_CLASSES),
    boundary: Annotated[
        str | None, Option(metavar="FILE|W,S,E,N", help="Keep the roads in this polygon or box.")
    ] = None,
    road_types: Annotated[
        list[str] | None,
        Option(metavar=f"TYPE={SPELLING},...", help="Defaults: veh/h a lane, km/h and lanes."),
    ] = None,
    zones: Annotated[
        Path | None, Option(metavar="FILE", help="Your own zones, as polygons or points.")
    ] = None,
    zone_count: Annotated[int | None, Option(help="How many zones to make otherwise.")] = None,
    households: Annotated[
        float | None, Option(help="In the whole area. The estimates are scaled to it.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the tables to DIR/network.")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Make roads, turns, zones and first trips from an OpenStreetMap extract."""
    began, file = time.perf_counter(), files.load(extract)
    table, area = checked_types(mapping("road_types", road_types or [])), _area(boundary)
    given = layers.read_zones(zones) if zones else None
    roads = make_roads(
        read_extract(file), classes=id_list(classes), boundary=area, road_types=table
    )
    zoned = add_zones(roads, given=given, count=zone_count, households=households)
    get_ready()
    network = first_trips(zoned)
    notes = [*network.notes, ESTIMATED]
    for note in notes:
        say(f"Note: {note}")
    if out:
        tables = network_files(network)
        OutFolder(out).write({f"network/{name}": data for name, data in tables.items()})
    facts = _facts(roads, network)
    if json:
        run = {"status": str(Status.CONVERGED), "seconds": time.perf_counter() - began}
        print(json_text.dumps(run | facts | {"notes": notes}))
        return
    console().print(
        f"{network.name}: {words.count(facts['road_links'], 'road link')}, "
        f"{words.count(facts['banned_turns'], 'banned turn')}, "
        f"{words.count(facts['zones'], 'zone')} and {words.number(facts['trips'])} trips an hour.",
        style="bold",
    )
    onward = f"Solve it with: netdesign assign {out}" if out else "Add --out DIR to keep it."
    console().print(f"{network.credit}\n{onward}", soft_wrap=True)


def _area(boundary: str | None) -> Any:
    if boundary and re.fullmatch(r"[-+\d., ]+,[-+\d. ]+", boundary):
        return layers.box(number_list(boundary, "--boundary"))
    return layers.read_boundary(boundary) if boundary else None


def _facts(roads: Roads, network: Network) -> dict[str, Any]:
    return {
        "road_links": len(roads.network.links),
        "banned_turns": len(network.turns),
        "zones": len(network.zones),
        "external_zones": int(network.zones.external.sum()),
        "trips": float(network.demand.volume.sum()),
        "estimated": network.estimated,
        "default_speed_share": roads.share(roads.default_speed),
        "default_lanes_share": roads.share(roads.default_lanes),
        "credit": network.credit,
    }
