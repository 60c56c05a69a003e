"""Reading OMX: an HDF5 file with matrices under /data and their zone labels under /lookup."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import File, damaged
from netdesign.formats.files.table import Table, as_text
from netdesign.formats.options import Reading
from netdesign.formats.readers.matrix import pair_table
from netdesign.model.arrays import Floats, Ints
from netdesign.model.errors import InputError, listing

_ZONE_WORDS = ("taz", "zone", "index", "no", "id")
_TILE = 1024  # rows and columns that are read at a time


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    """The chosen matrix, or the only one, as a list of pairs."""
    import h5py

    with damaged(file.name, "an OMX file"), h5py.File(io.BytesIO(file.data), "r") as store:
        matrices = _datasets(store, "data", dimensions=2)
        name = _choose(file.name, list(matrices), reading)
        matrix, subject = matrices[name], f"{file.name}: {name}"
        if matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "fiub":
            raise InputError(f"{subject} is not a square matrix of numbers.")
        for shape in (matrix.shape, matrix.chunks or (0,)):
            limits.check_limit(
                subject, int(np.prod(shape, dtype=object)), limits.MAX_CELLS, "cells"
            )
        zones = _zones(subject, _datasets(store, "lookup", dimensions=1), len(matrix), reading)
        origin, destination, values = _filled_cells(subject, matrix)
        missing = np.ravel(matrix.attrs.get("NA", []))
    if missing.dtype.kind in "fiu" and len(missing) == 1 and missing[0] != 0:
        values = np.where(values == missing[0], np.nan, values)
    volume = pa.array(values.astype(np.float64))
    table = pair_table(file.name, (zones, zones), (origin, destination), volume, origin + 1)
    table.stated = replace(table.stated, matrix=name)
    return [table]


def _filled_cells(subject: str, matrix: Any) -> tuple[Ints, Ints, Floats]:
    """The rows, columns and values of the cells that are not 0, in the order of the rows.

    A tiny file can declare a huge matrix, so it is read in tiles of whole chunks, and counted.
    """
    (height, width), chunk = matrix.shape, matrix.chunks or (1, max(matrix.shape[1], 1))
    chunks = -(-height // chunk[0]) * -(-width // chunk[1])
    limits.check_limit(subject, chunks, limits.MAX_CHUNKS, "stored chunks")
    across = chunk[1] * max(_TILE // chunk[1], 1)
    down = chunk[0] * max(_TILE**2 // across // chunk[0], 1)
    places, values, count = [np.empty(0, np.int32)], [np.empty(0, matrix.dtype)], 0
    for top in range(0, height, down):
        for left in range(0, width, across):
            tile = matrix[top : top + down, left : left + across]
            count += int(np.count_nonzero(tile))
            limits.check_limit(subject, count, limits.MAX_PAIRS, "pairs or more")
            row, column = np.nonzero(tile)
            places.append(((row + top) * width + column + left).astype(np.int32))
            values.append(tile[row, column])
    place = np.concatenate(places)
    order = np.argsort(place, kind="stable")
    origin, destination = np.divmod(place[order], max(width, 1))
    return origin, destination, np.concatenate(values)[order]


def _datasets(store: Any, group: str, dimensions: int) -> dict[str, Any]:
    """A group's arrays, leaving out any whose values lie in another file."""
    import h5py

    def held(parent: Any, name: str) -> Any:
        return parent[name] if isinstance(parent.get(name, getlink=True), h5py.HardLink) else None

    if not isinstance(parent := held(store, group), h5py.Group):
        return {}
    return {
        name: item
        for name in parent
        if isinstance(item := held(parent, name), h5py.Dataset)
        and item.ndim == dimensions
        and not (item.external or item.is_virtual)
    }


def _choose(file: str, names: list[str], reading: Reading) -> str:
    if not names:
        raise InputError(f"{file} holds no matrix.")
    if len(names) == 1:
        return names[0]
    reading.matrices += names
    if (wanted := reading.options.matrix) not in names:
        lacking = f", and none is named '{wanted}'" if wanted else ""
        raise InputError(
            f"{file} holds several matrices{lacking}: {listing(names, most=20)}. "
            "Choose the one with the trips (--matrix NAME)."
        )
    return reading.settle("matrix", wanted, "")


def _zones(subject: str, lookups: dict[str, Any], size: int, reading: Reading) -> list[str]:
    """The zone ids: from a lookup with a distinct label for each row, or else 1 to n."""
    usable = {}
    for name, lookup in lookups.items():
        fits = len(lookup) == size and lookup.dtype.itemsize <= 256
        if fits and (lookup.chunks or (0,))[0] <= limits.MAX_LINKS:
            labels = [
                label.decode(errors="replace") if isinstance(label, bytes) else as_text(label)
                for label in lookup[()].tolist()
            ]
            if len(set(labels)) == size:
                usable[name] = [label.strip() for label in labels]
    if lookups and not usable:
        raise InputError(f"{subject}: no lookup gives each of the {size:,} rows its own zone id.")
    if not usable:
        reading.note(f"{subject} has no zone lookup, so its zones were numbered 1 to {size:,}.")
        return [str(number + 1) for number in range(size)]
    named = (name for word in _ZONE_WORDS for name in usable if word in name.casefold())
    name = next(named, next(iter(usable)))
    if len({tuple(labels) for labels in usable.values()}) > 1:
        reading.note(f"{subject} has several lookups. The zone ids were taken from '{name}'.")
    return usable[name]


FORMAT = Format("OMX", lambda file: file.data.startswith(b"\x89HDF"), _read)
