"""Writing zone-to-zone matrices as OMX, one for each class and time of day."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from netdesign.formats import limits
from netdesign.model.arrays import Floats
from netdesign.model.errors import InputError
from netdesign.model.network import Network

Matrix = tuple[str, Floats, str]  # its name, its cells and their unit

_CHUNK = 2**16  # cells


def segments(network: Network) -> Iterator[tuple[int, int, list[str]]]:
    """Each class at each time of day: their positions, and the ids of those that there are."""
    classes, times = (
        [[id_] for id_ in part.ids] or [[]] for part in (network.classes, network.times)
    )
    for (user_class, first), (time, second) in product(enumerate(classes), enumerate(times)):
        yield user_class, time, first + second


def size_refusal(network: Network) -> str:
    """Why a network's matrices are not written, or ""."""
    cells = len(network.zones) ** 2 * len(list(segments(network)))
    if cells > limits.MAX_CELLS:
        return f"The matrices have {cells:,} cells; the limit for OMX is {limits.MAX_CELLS:,}."
    return "" if cells else "The network has no zones."


def trips_omx(network: Network, volume: Floats | None = None) -> bytes:
    """The network's trips, or other volumes for the rows of its demand."""
    demand, size = network.demand, len(network.zones)
    trips = demand.volume if volume is None else volume
    cell = demand.origin.astype(np.int64) * size + demand.destination

    def matrices() -> Iterator[Matrix]:
        for user_class, time, ids in segments(network):
            rows = (demand.user_class == user_class) & (demand.time_of_day == time)
            values = np.bincount(cell[rows], trips[rows], size**2).astype(np.float64)
            yield "_".join(ids) or "trips", values.reshape(size, size), "vehicles"

    return omx_file(network, matrices())


def omx_file(network: Network, matrices: Iterable[Matrix]) -> bytes:
    """Matrices over the network's zones, whose ids are in the lookup zone_id."""
    import h5py

    if refusal := size_refusal(network):
        raise InputError(refusal)
    ids, size, out = list(network.zones.ids), len(network.zones), io.BytesIO()
    are_numbers = all(re.fullmatch("0|[1-9][0-9]{0,8}", zone) for zone in ids)
    labels = np.array(ids, np.int32) if are_numbers else np.array([zone.encode() for zone in ids])
    with h5py.File(out, "w") as store:
        store.attrs["OMX_VERSION"] = np.bytes_("0.2")
        store.attrs["SHAPE"] = np.array([size, size], dtype=np.int32)
        store.create_group("lookup").create_dataset("zone_id", data=labels)
        data, chunks = store.create_group("data"), (min(max(_CHUNK // size, 1), size), size)
        for title, values, unit in matrices:
            name = re.sub(r"[/\0]|^\.$", "_", title)
            while name in data:
                name += "_"
            matrix = data.create_dataset(
                name, data=values, chunks=chunks, compression=1, shuffle=True
            )
            matrix.attrs["CLASS"] = np.bytes_("CARRAY")  # by which PyTables' readers list it
            matrix.attrs["UNIT"] = unit
    return out.getvalue()
