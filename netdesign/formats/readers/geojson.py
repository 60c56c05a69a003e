"""Reading GeoJSON. It is parsed here, not by GDAL, which would fetch a system given as a link."""

from typing import Any

import numpy as np

from netdesign.formats import limits
from netdesign.formats.files.format import Beside, Format
from netdesign.formats.files.sources import File, damaged
from netdesign.formats.files.stated import Stated
from netdesign.formats.files.table import Table, from_records
from netdesign.formats.files.text import decode_json, is_json
from netdesign.formats.meaning.places.coordinates import DEGREES, LOCAL, crs_name, within_degrees
from netdesign.formats.options import Reading
from netdesign.formats.readers.layers import by_shape
from netdesign.model.errors import InputError


def _read(file: File, beside: Beside, reading: Reading) -> list[Table]:
    """The lines of a feature collection as a link table, and its points as a node table."""
    import shapely

    name, content = file.name, decode_json(file, reading)
    if content.get("type") not in ("FeatureCollection", "Feature"):
        return []
    with damaged(name, "GeoJSON"):
        features = content["features"] if content["type"] == "FeatureCollection" else [content]
        limits.check_limit(name, len(features), limits.MAX_LINKS, "features")
        records = [feature.get("properties") or {} for feature in features]
        if all("id" in feature for feature in features):
            records = [{"id": f["id"], **r} for f, r in zip(features, records, strict=True)]
        table = from_records(name, records, row_word="feature")
        table.shapes = np.fromiter(
            (_shape(name, at + 1, feature.get("geometry")) for at, feature in enumerate(features)),
            dtype=object,
        )
        if stated := (content.get("crs") or {}).get("properties", {}).get("name"):
            table.stated = Stated(crs=crs_name(stated))
        elif content.get("coordinates_are") == LOCAL:
            table.stated = Stated(crs=LOCAL)
        elif within_degrees(shapely.get_coordinates(table.shapes)):
            table.stated = Stated(crs=DEGREES)
        return list(by_shape(table))


def _shape(name: str, number: int, geometry: Any) -> Any:
    from shapely import errors
    from shapely.geometry import shape

    try:
        return shape(geometry) if geometry else None
    except (errors.ShapelyError, ValueError, TypeError, KeyError, AttributeError, IndexError):
        raise InputError(f"{name}, feature {number}: its geometry is not valid.") from None


FORMAT = Format("GeoJSON", is_json, _read)
