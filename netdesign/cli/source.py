"""The arguments that say which network to read, and how."""

import re
from dataclasses import dataclass, fields
from typing import Annotated, Any

from typer import Argument, Option

from netdesign.cli.terminal import announce_compiling, say
from netdesign.formats import Reading, ReadOptions, catalogue, examine
from netdesign.formats.options import CHOICES
from netdesign.model import InputError, Network
from netdesign.model.road_types import SPELLING

_CATALOGUE = "catalogue:"
_MAPPINGS = ("columns", "tables", "road_types")


def _correction(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="How to read the files")


def _choice(name: str, text: str) -> Any:
    return _correction(text, "|".join(CHOICES[name]))


@dataclass(frozen=True)
class Source:
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...",
            help="A sample's name, a folder, a zip, files, or catalogue:NAME for a public network.",
        ),
    ]
    demand_scale: Annotated[float, Option(help="Multiply all trips by this.")] = 1.0
    through_zones: Annotated[
        bool | None, Option(help="Let routes pass through zones. Default: as the files say.")
    ] = None
    toll_weight: Annotated[
        float | None, Option(help="Time per unit of toll, in the route cost.")
    ] = None
    distance_weight: Annotated[
        float | None, Option(help="Time per unit of length, in the route cost.")
    ] = None
    elasticity: Annotated[
        float | None, Option(help="Elasticity of demand to cost, 0 or below. 0 is fixed demand.")
    ] = None
    response: Annotated[
        str | None, Option(metavar="|".join(CHOICES["response"]), help="Form of the demand curves.")
    ] = None
    time_unit: Annotated[str | None, _choice("time_unit", "Unit of free-flow times.")] = None
    length_unit: Annotated[str | None, _choice("length_unit", "Unit of link lengths.")] = None
    speed_unit: Annotated[str | None, _choice("speed_unit", "Unit of free-flow speeds.")] = None
    capacity_per_lane: Annotated[bool | None, _correction("Multiply capacity by lanes.")] = None
    two_way: Annotated[bool | None, _correction("Each row is a road in both directions.")] = None
    crs: Annotated[str | None, _correction("The coordinate system.", "EPSG:N|local")] = None
    zones: Annotated[str | None, _choice("zones", "Whether trips use zone ids or node ids.")] = None
    matrix: Annotated[
        str | None,
        _correction("The matrices or tables of trips: added up, or as classes.", "NAME,..."),
    ] = None
    lookup: Annotated[str | None, _correction("The OMX lookup of zone ids.", "NAME")] = None
    encoding: Annotated[
        str | None, _correction("Encoding of text files, such as cp1251.", "NAME")
    ] = None
    decimal: Annotated[str | None, _choice("decimal", "Decimal mark, for numbers like 1.800.")] = (
        None
    )
    columns: Annotated[
        list[str] | None, _correction("Which column header holds each field.", "NAME=HEADER,...")
    ] = None
    tables: Annotated[
        list[str] | None, _correction("What a file or sheet holds.", "TABLE=KIND,...")
    ] = None
    drop_unrouted: Annotated[bool, _correction("Leave out the trips that have no route.")] = False
    car_uses: Annotated[
        str | None, _correction("The allowed uses that count as cars.", "USE,...")
    ] = None
    period_hours: Annotated[
        float | None,
        _correction("Length of the modelled period. Hourly capacity is multiplied by it.", "HOURS"),
    ] = None
    road_types: Annotated[
        list[str] | None,
        _correction(
            "Defaults for empty cells: veh/h per lane, km/h and lanes. The type * is any other.",
            f"TYPE={SPELLING},...",
        ),
    ] = None

    def examine(self) -> Reading:
        """All that was understood, whether or not a network came of it."""
        announce_compiling()  # finding base costs takes the solver
        options = {option.name: getattr(self, option.name) for option in fields(ReadOptions)}
        options |= {name: mapping(name, options[name] or []) for name in _MAPPINGS}
        sources = [_fetched(source, options) for source in self.sources]
        return examine(sources, ReadOptions(**options))

    def read(self) -> Network:
        """A network that has trips to route."""
        reading = self.examine()
        network = reading.result()
        if not len(network.demand):
            remedy = ["`netdesign trips` makes them from the zones."] * bool(network.zones.totals)
            lack = "No trips were found among the files."
            raise InputError(" ".join([lack, *remedy, *reading.notes]))
        return network


def mapping(flag: str, texts: list[str]) -> dict[str, str]:
    """`a=b,c=d`, given once or several times. A value may hold commas."""
    entries = [entry for text in texts for entry in re.split(r",(?=[^,=]+=)", text)]
    if wrong := [entry for entry in entries if "=" not in entry]:
        raise InputError(f"--{flag.replace('_', '-')} takes NAME=VALUE, not '{wrong[0]}'.")
    return {name.strip(): value.strip() for name, value in (e.split("=", 1) for e in entries)}


def _fetched(source: str, options: dict[str, Any]) -> Any:
    """A catalogue entry adds its corrections to the options, where they give none."""
    if not source.startswith(_CATALOGUE):
        return source
    entry = catalogue.find_entry(source.removeprefix(_CATALOGUE))
    files = catalogue.download(entry)
    for name, value in entry.corrections.items():
        options[name] = value | options[name] if name in _MAPPINGS else options[name] or value
    say(entry.credit)
    return files
