"""A study area as it was cut, and a design of it in the whole region."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netdesign.model import Network
from netdesign.model.arrays import Bools
from netdesign.studies.study_area import AreaResult, RegionCheck
from netdesign.views import words
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.maps.linkmap import Classes, Dots, LinkMap
from netdesign.views.palette import BLUE, FAINT, ORANGE, PURPLE
from netdesign.views.story import Figure, Story
from netdesign.views.tables import link_table

_NAMES = ("with the design", "without it")
_AGAINST = "The welfare gain from the design. Investment costs are not included."
_ERROR = 10  # gaps of the total cost, by which a difference of two equilibria may well be off


def area_contents(network: Network, inside: Bools) -> dict[str, int]:
    """What an area of these nodes would hold."""
    starts, ends, zones = inside[network.links.tail], inside[network.links.head], network.zones
    zone = np.repeat(np.arange(len(zones)), np.diff(zones.start))
    return {
        "Nodes": int(inside.sum()),
        "Links inside": int((starts & ends).sum()),
        "Zones": len(np.unique(zone[inside[zones.nodes]])),
        "Gates": int(((starts != ends) & network.links.open).sum()),
    }


def area_map(picture: LinkMap, inside: Bools) -> LinkMap:
    """A map of the region, coloured by where each link lies."""
    links = picture.network.links
    labels = ["outside", "crosses the boundary (gate)", "inside"]
    place = inside[links.tail].astype(int) + inside[links.head]
    return picture.replace(classes=Classes("", labels, [FAINT, ORANGE, BLUE], place))


def with_gates(picture: LinkMap, region: Network) -> LinkMap:
    """A map of a study area, with a dot on each node that the region lacks."""
    known = set(region.nodes.ids)
    gates = np.flatnonzero([node not in known for node in picture.network.nodes.ids])
    return picture.replace(dots=[Dots("gate", PURPLE, gates, 0.0)])


def area_story(result: AreaResult) -> Story:
    state, whole = result.equilibrium, result.region
    area, region = state.network, whole.network
    sizes = {"Links": len(area.links), "Zones and gates": len(area.zones)}
    sizes["OD pairs"] = area.demand.pair_count
    figures = [Figure(label, f"{size:,}") for label, size in sizes.items()]
    figures.append(Figure(f"Trips{words.a_day(area)}", words.number(float(state.trips.sum()))))
    in_region = whole.flow[region.links.positions(area.links.ids.tolist())]
    return Story(
        result=result,
        question="What does the study area contain?",
        headline=f"The study area has {len(area.links):,} of the region's {len(region.links):,} "
        f"links. Solved alone, its flows differ from the region's by "
        f"{words.percent(result.flow_difference)}.",
        figures=figures,
        maps={"Study area": lambda: with_gates(flow_map(state), region)},
        links=link_table(state, region_flow=in_region),
        method="Routes that cross the boundary become trips between gates",
        guarantee=f"The relative gap is {whole.relative_gap:.1e} in the region, and "
        f"{state.relative_gap:.1e} in the area.",
    )


def check_story(result: RegionCheck) -> Story:
    state, before, network = result.equilibrium, result.baseline, result.equilibrium.network
    unit, rate = words.gain_a_period(network), network.toll_weight or 1.0
    sides = {
        "Study area alone": (result.area_equilibrium, result.area_baseline),
        "Whole region": (state, before),
    }
    gains, gap = [result.area_gain, result.gain], max(state.relative_gap, before.relative_gap)
    error = _ERROR * max(gap, 1e-9) * before.total_cost / rate
    said = [
        f"{'gains' if gain >= 0 else 'loses'} {words.amount(abs(gain), unit)}" for gain in gains
    ]
    notes = result.notes
    if gap > 1e-9 and error > 0.5 * abs(gains[1]):
        notes += (
            f"At a relative gap of {gap:.1e}, the region's result has an error of about "
            f"{words.amount(error, unit)} {unit}. Check again with a smaller gap.",
        )
    meanings = (
        "Traffic must enter and leave by the same gates as before.",
        "Traffic may also change gates, avoid the area, or divert into it.",
    )
    table = {
        "Solved in": list(sides),
        f"Welfare gain ({unit})": gains,
        f"Change in travel time ({network.units.total_time_label})": [
            new.total_time - old.total_time for new, old in sides.values()
        ],
        f"Change in revenue ({words.money_a_period(network)})": [
            new.revenue - old.revenue for new, old in sides.values()
        ],
    }
    return Story(
        result=replace(result, notes=notes),
        question="Does the design also work in the whole region?",
        headline=f"The design {said[0]} {unit} in the study area alone, and {said[1]} in the "
        "whole region.",
        figures=[
            Figure(
                words.label(f"{name} gain", unit), words.amount(gain, unit), f"{_AGAINST} {meaning}"
            )
            for name, gain, meaning in zip(("Study area", "Regional"), gains, meanings, strict=True)
        ],
        maps={"Change in region": partial(difference_map, state, before, _NAMES)},
        tables={"Comparison": pd.DataFrame(table)},
        links=link_table(state, before),
        method="The design's links and turns are applied to the whole region, which is then solved",
        guarantee=f"The relative gap is at most {gap:.1e}.",
    )
