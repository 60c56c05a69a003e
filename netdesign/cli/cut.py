"""netdesign cut"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from netdesign.cli.options import Solving, id_list, number_list
from netdesign.cli.output import live_progress, run_and_print
from netdesign.cli.source import Source
from netdesign.equilibrium.size import fitting_gap
from netdesign.formats import File, limits, read_network
from netdesign.formats.outline import read_outline
from netdesign.model import InputError, Network
from netdesign.model.run import Status
from netdesign.studies.study_area import AreaResult, RegionCheck, check_in_region, cut_area
from netdesign.studies.task import Task
from netdesign.views.stories.study_area import area_story, check_story

_CORNERS = re.compile(r"[-+\d\s.,eE]+(;[-+\d\s.,eE]*)+")


@dataclass(frozen=True)
class _Cutting(Solving):
    gap: Annotated[
        float | None, Option(help="Relative gap in the region. Default: one that fits its size.")
    ] = None  # type: ignore[assignment]


def _polygon(text: str, network: Network) -> list[list[float]]:
    if _CORNERS.fullmatch(text):
        return [number_list(corner, "--polygon") for corner in text.split(";") if corner.strip()]
    try:
        limits.check_size(text, Path(text).stat().st_size, limits.MAX_BYTES)
        return read_outline(File(Path(text).name, Path(text).read_bytes()), network.crs)
    except OSError as error:
        raise InputError(f"Cannot read {text}: {error.strerror}.") from None


def cut(
    source: Source,
    solving: _Cutting,
    nodes: Annotated[
        str | None, Option(metavar="ID,ID", help="The nodes inside the study area.")
    ] = None,
    centre: Annotated[
        str | None, Option(metavar="ID|X,Y", help="Centre of a circular study area.")
    ] = None,
    radius: Annotated[
        float | None, Option(help="Radius in km, or in coordinate units for a local drawing.")
    ] = None,
    polygon: Annotated[
        str | None, Option(metavar="FILE|X,Y;X,Y", help="A GeoJSON file, or the corners.")
    ] = None,
    check: Annotated[
        str | None,
        Option(
            "--check", "--design", metavar="DESIGN", help="Check this design in the whole region."
        ),
    ] = None,
    area: Annotated[
        str | None,
        Option(metavar="SOURCE", help="With --check: the study area without the design."),
    ] = None,
) -> None:
    """Cut a study area out of a region, or check a design of one in the whole region."""
    if area is not None and (check is None or {nodes, centre, radius, polygon} != {None}):
        raise InputError("--area goes with --check, in place of nodes, a circle or a polygon.")
    design = None if check is None else read_network(check)
    region, start = source.read(), None
    solving = replace(solving, gap=fitting_gap(region) if solving.gap is None else solving.gap)
    given = {
        "nodes": None if nodes is None else id_list(nodes),
        "centre": centre,
        "radius": radius,
        "polygon": None if polygon is None else _polygon(polygon, region),
    }
    shape: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if design is None:
        run_and_print(Task(cut_area, region, shape), solving, area_story, _area_json)
        return
    if area is None:
        shape = shape or {"nodes": sorted(set(design.nodes.ids) & set(region.nodes.ids))}
        with live_progress() as progress:
            limit = solving.time_limit
            found = cut_area(region, **shape, gap=solving.gap, time_limit=limit, progress=progress)
        if found.status is Status.STOPPED:
            raise InputError("The run was stopped before the design was applied to the region.")
        before, start = found.equilibrium.network, found.region
    else:
        before = read_network(area)
    task = Task(check_in_region, region, {"area": before, "design": design})
    run_and_print(task, solving, check_story, _check_json, start=start)


def _area_json(result: AreaResult) -> dict[str, Any]:
    gaps = {"region_relative_gap": result.region.relative_gap}
    return {"flow_difference": result.flow_difference, **gaps}


def _check_json(result: RegionCheck) -> dict[str, Any]:
    return {"area_welfare_gain": result.area_gain}
