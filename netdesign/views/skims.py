"""An equilibrium's skims as an OMX file."""

from collections.abc import Iterator

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.queries import MOST_ZONES, zone_times
from netdesign.formats.writers.omx import Matrix, omx_file, segments, size_refusal
from netdesign.model import Network
from netdesign.model.arrays import Floats


def skims_refusal(network: Network) -> str:
    """Why there are no skims, or ""."""
    is_large = len(network.zones) > MOST_ZONES
    return f"Skims are limited to {MOST_ZONES:,} zones." if is_large else size_refusal(network)


def skims_omx(state: Equilibrium) -> bytes:
    """Time, and distance and toll where links have them, along a cheapest route of each pair."""
    return omx_file(state.network, _skims(state))


def _skims(state: Equilibrium) -> Iterator[Matrix]:
    network, units = state.network, state.network.units
    for user_class, time, ids in segments(network):
        measures: list[tuple[str, Floats | None, str]] = [("time", None, units.time)]
        if not np.isnan(network.links.length).all():
            measures.append(("distance", np.nan_to_num(network.links.length), units.length))
        if network.tolls.any():
            paid = network.classes.toll_factor[user_class] if len(network.classes) else 1.0
            measures.append(("toll", paid * network.tolls[time], units.money))
        for name, along, unit in measures:
            yield "_".join([name, *ids]), zone_times(state, user_class, time, along), unit
