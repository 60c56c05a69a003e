"""Reading OMX: an HDF5 file with matrices under /data and their zone labels under /lookup."""

import io
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import File, damaged
from netdesign.formats.files.table import Table, as_text
from netdesign.formats.options import Reading
from netdesign.formats.readers.matrix import pair_table
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.model.errors import InputError, listing

_ZONE_WORDS = ("taz", "zone", "index", "no", "id")
_TILE = 1024  # rows and columns that are read at a time


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    """The chosen matrices, or the only one, each as a list of pairs."""
    import h5py

    with damaged(file.name, "an OMX file"), h5py.File(io.BytesIO(file.data), "r") as store:
        matrices = _datasets(store, "data", dimensions=2)
        lookups = _datasets(store, "lookup", dimensions=1)
        names, tables = _choose(file.name, list(matrices), reading), []
        for name in names:
            table = _pairs(f"{file.name}: {name}", matrices[name], lookups, reading)
            table.name = table.name if len(names) > 1 else file.name
            table.stated = replace(table.stated, matrix=name)
            tables.append(table)
            limits.check_limit(file.name, sum(map(len, tables)), limits.MAX_PAIRS, "pairs or more")
    return tables


def _pairs(subject: str, matrix: Any, lookups: dict[str, Any], reading: Reading) -> Table:
    if matrix.dtype.kind not in "fiub":
        raise InputError(f"{subject} is not a matrix of numbers.")
    for shape in (matrix.shape, matrix.chunks or (0,)):
        limits.check_limit(subject, int(np.prod(shape, dtype=object)), limits.MAX_CELLS, "cells")
    limits.check_limit(subject, max(matrix.shape), limits.MAX_LINKS, "zones")
    zones = _zones(subject, lookups, matrix.shape, reading)
    origin, destination, values = _filled_cells(subject, matrix)
    volume = np.where(_is_missing(values, matrix), np.nan, values.astype(np.float64))
    return pair_table(subject, zones, (origin, destination), pa.array(volume), origin + 1)


def _number(dataset: Any, attribute: str) -> Any:
    """An attribute that holds one number, even as text; or None."""
    value = np.ravel(dataset.attrs.get(attribute, []))
    with suppress(ValueError, TypeError):
        return (value if value.dtype.kind in "fiu" else value.astype(np.float64)).reshape(())
    return None


def _is_missing(values: Floats, matrix: Any) -> Bools:
    """Which values are the matrix's NA. The two may be stored with different precision."""
    if (mark := _number(matrix, "NA")) is None:
        return np.zeros(len(values), dtype=bool)
    if values.dtype.kind == mark.dtype.kind == "f":
        coarser = min(values.dtype, mark.dtype, key=lambda dtype: dtype.itemsize)
        values, mark = values.astype(coarser), mark.astype(coarser)
    return np.asarray(values == mark)


def _values(subject: str, dataset: Any, part: Any = ()) -> Any:
    """Part of an array. If that fails for want of a decompressor, the error names it."""
    import h5py

    try:
        return dataset[part]
    except OSError:
        storage = dataset.id.get_create_plist()
        for code, _, _, name in map(storage.get_filter, range(storage.get_nfilters())):
            if not h5py.h5z.filter_avail(code):
                method = name.decode(errors="replace")[:40] or f"HDF5 filter {code}"
                raise InputError(
                    f"{subject} is compressed with {method}, which cannot be read here. "
                    "Save it again with zlib, the compression of the OMX standard."
                ) from None
        raise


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
            tile = _values(subject, matrix, np.s_[top : top + down, left : left + across])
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


def _choose(file: str, names: list[str], reading: Reading) -> list[str]:
    if not names:
        raise InputError(f"{file} holds no matrix.")
    if len(names) == 1:
        return names
    reading.matrices += names
    wanted = reading.options.matrix or ""
    parts = [wanted] if wanted in names else [part.strip() for part in wanted.split(",")]
    parts = [part.removeprefix(f"{file}: ") for part in parts]
    if not (chosen := [part for part in dict.fromkeys(parts) if part in names]):
        lacking = f", and none is named '{wanted}'" if wanted else ""
        raise InputError(
            f"{file} holds several matrices{lacking}: {listing(names, most=20)}. "
            "Choose the one with the trips (--matrix NAME)."
        )
    reading.settle("matrix", wanted, "")
    return chosen


def _zones(
    subject: str, lookups: dict[str, Any], shape: tuple[int, int], reading: Reading
) -> list[list[str]]:
    """The zone ids of the rows and of the columns: from a lookup that fits, or else 1 to n."""
    fitting = [_fitting(subject, lookups, side, size) for side, size in enumerate(shape)]
    if shape[0] == shape[1]:  # one side's lookup serves the other, if that has none
        fitting = [fitting[0] or fitting[1], fitting[1] or fitting[0]]
    if lookups and not any(fitting):
        raise InputError(
            f"{subject}: no lookup gives each of the {shape[0]:,} rows its own zone id."
        )
    reading.lookups = list(fitting[0] | fitting[1])
    wanted = reading.options.lookup or ""
    named = [wanted] if wanted in lookups else [n.strip() for n in wanted.split(",") if n]
    if wrong := [name for name in named if name not in reading.lookups]:
        raise InputError(
            f"{subject} has no lookup '{wrong[0]}' with an id for each zone. "
            f"Those that it has (--lookup NAME): {listing(reading.lookups) or 'none'}."
        )
    zones, taken, is_doubtful = [], [], False
    for side, (usable, size) in enumerate(zip(fitting, shape, strict=True)):
        said = [name for name in (named[::-1] if side else named) if name in usable]
        likely = (name for word in _ZONE_WORDS for name in usable if word in name.casefold())
        name = next(chain(said, likely, usable), None)
        zones.append([str(at + 1) for at in range(size)] if name is None else usable[name])
        is_doubtful |= not said and len({tuple(labels) for labels in usable.values()}) > 1
        if name is not None:
            taken.append(name)
            continue
        which = "zones" if shape[0] == shape[1] else ("rows", "columns")[side]
        reading.note(f"{subject} has no zone lookup, so its {which} were numbered 1 to {size:,}.")
    source = ",".join(dict.fromkeys(taken))
    if is_doubtful:
        reading.note(
            f"{subject} has several lookups. The zone ids were taken from '{source}'; "
            "another can be chosen (--lookup NAME)."
        )
    if is_doubtful or named:
        reading.settle("lookup", source, "the likeliest name")
    return zones


def _fitting(subject: str, lookups: dict[str, Any], side: int, size: int) -> dict[str, list[str]]:
    """The lookups with a distinct label for each row (side 0) or column (1), as DIM allows."""
    usable, sides = {}, {name: _number(lookup, "DIM") for name, lookup in lookups.items()}
    for name, lookup in lookups.items():
        fits = len(lookup) == size and lookup.dtype.itemsize <= 256 and sides[name] in (None, side)
        if fits and (lookup.chunks or (0,))[0] <= limits.MAX_LINKS:
            labels = [
                label.decode(errors="replace") if isinstance(label, bytes) else as_text(label)
                for label in _values(subject, lookup).tolist()
            ]
            if len(set(labels)) == size:
                usable[name] = [label.strip() for label in labels]
    return dict(sorted(usable.items(), key=lambda item: sides[item[0]] is None))


FORMAT = Format("OMX", lambda file: file.data.startswith(b"\x89HDF"), _read)
