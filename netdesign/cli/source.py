"""The arguments that say which network to read, and how."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

from netdesign.formats import read_network
from netdesign.model import Network


@dataclass(frozen=True)
class Source:
    sources: Annotated[
        list[str],
        Argument(metavar="SOURCE...", help="A sample's name, a folder, a zip, or files."),
    ]
    demand_scale: Annotated[float, Option(help="Multiply all trips by this.")] = 1.0
    through_zones: Annotated[
        bool | None, Option(help="Let routes pass through zones. Default: as the files say.")
    ] = None
    toll_weight: Annotated[float | None, Option(help="Time for each unit of toll.")] = None
    distance_weight: Annotated[float | None, Option(help="Time for each unit of length.")] = None

    def read(self) -> Network:
        return read_network(
            *self.sources,
            demand_scale=self.demand_scale,
            through_zones=self.through_zones,
            toll_weight=self.toll_weight,
            distance_weight=self.distance_weight,
        )
