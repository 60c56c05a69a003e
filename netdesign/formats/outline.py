"""The outline of an area, from a GeoJSON file."""

from typing import Any

import numpy as np

from netdesign.formats.files.sources import File, damaged
from netdesign.formats.files.text import decode_json
from netdesign.formats.meaning.places.coordinates import (
    DEGREES,
    LOCAL,
    crs_name,
    same_system,
    within_degrees,
)
from netdesign.formats.options import Reading
from netdesign.model import InputError


def _polygons(item: Any) -> list[Any]:
    match item and item["type"]:
        case "FeatureCollection":
            return [polygon for feature in item["features"] for polygon in _polygons(feature)]
        case "Feature":
            return _polygons(item["geometry"])
        case "Polygon":
            return [item["coordinates"]]
        case "MultiPolygon":
            return list(item["coordinates"])
    return []


def read_outline(file: File, crs: str | None) -> list[list[float]]:
    """The corners of the file's one polygon, in the coordinate system of a network."""
    content = decode_json(file, Reading())
    with damaged(file.name, "GeoJSON"):
        if len(polygons := _polygons(content)) != 1:
            raise InputError(f"{file.name} must hold one polygon; it has {len(polygons):,}.")
        if len(polygons[0]) > 1:
            raise InputError(f"The polygon in {file.name} has holes. Give its outline alone.")
        corners = np.array([point[:2] for point in polygons[0][0]], dtype=float)
        source = DEGREES if within_degrees(corners) else None
        if stated := (content.get("crs") or {}).get("properties", {}).get("name"):
            source = crs_name(stated)
        elif content.get("coordinates_are") == LOCAL:
            source = None
    return list(same_system(corners, source, crs).tolist())
