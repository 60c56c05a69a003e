"""netdesign build"""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from netdesign.cli.options import Solving, id_list, number_list
from netdesign.cli.output import get_ready, run_and_print
from netdesign.cli.source import mapping
from netdesign.cli.terminal import say
from netdesign.equilibrium import assign
from netdesign.formats import network_files
from netdesign.model import Network
from netdesign.model.road_types import SPELLING
from netdesign.model.road_types import road_types as checked_types
from netdesign.studies.task import Task
from netdesign.town import Roads, add_zones, first_trips, layers, make_roads, read_extract
from netdesign.town.osm import files, tags
from netdesign.views import words
from netdesign.views.stories.flows import flow_story
from netdesign.views.story import Story


def build(
    extract: Annotated[Path, Argument(help="A .osm, .osm.gz, .osm.bz2 or .osm.pbf file.")],
    solving: Solving,
    classes: Annotated[
        str, Option(metavar="CLASS,...", help="The road classes to keep. You can also add service.")
    ] = ",".join(tags.USUAL_CLASSES),
    boundary: Annotated[
        str | None, Option(metavar="FILE|W,S,E,N", help="Keep the roads in this polygon or box.")
    ] = None,
    road_types: Annotated[
        list[str] | None,
        Option(metavar=f"TYPE={SPELLING},...", help="Defaults: veh/h per lane, km/h and lanes."),
    ] = None,
    zones: Annotated[
        Path | None, Option(metavar="FILE", help="Your own zones, as polygons or points.")
    ] = None,
    zone_count: Annotated[
        int | None, Option(help="Number of zones to create, without --zones.")
    ] = None,
    households: Annotated[
        float | None,
        Option(help="Number of households in the whole area. The estimates are scaled to it."),
    ] = None,
) -> None:
    """Make roads, turns, zones and first trips from an OpenStreetMap extract, and solve them."""
    file = files.load(extract)
    table, area = checked_types(mapping("road_types", road_types or [])), _area(boundary)
    given, kept = layers.read_zones(zones) if zones else None, id_list(classes)
    roads = make_roads(read_extract(file), classes=kept, boundary=area, road_types=table)
    zoned = add_zones(roads, given=given, count=zone_count, households=households)
    get_ready()
    network = first_trips(zoned)
    say(f"{network.name}: {words.count(len(roads.network.links), 'road link')}. {network.credit}")
    facts = _facts(roads, network)
    run_and_print(Task(assign, network), solving, flow_story, lambda result: facts, _tables)


def _tables(story: Story) -> dict[str, bytes]:
    """Only the network. The other exports of a large town take longer than building it."""
    tables = network_files(story.result.equilibrium.network)
    return {f"network/{name}": data for name, data in tables.items()}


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
        "estimated": network.estimated,
        "default_speed_share": roads.share(roads.default_speed),
        "default_lanes_share": roads.share(roads.default_lanes),
        "credit": network.credit,
    }
