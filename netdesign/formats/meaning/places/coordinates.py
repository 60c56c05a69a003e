"""Coordinate systems: naming them, telling degrees from a drawing, and measuring in metres."""

from typing import Any

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.model.errors import InputError
from netdesign.model.units import METRES

DEGREES = "EPSG:4326"
LOCAL = "local"
_EARTH_RADIUS = 6_371_000.0


def crs_name(text: str) -> str:
    """A coordinate system as `EPSG:n` where it has a code. InputError if it is unknown."""
    text = text.strip()
    if text.casefold() in (LOCAL, "none"):
        return LOCAL
    if text.upper() in (DEGREES, "4326", "WGS84") or text.endswith("CRS84"):
        return DEGREES
    import pyproj

    try:
        system = pyproj.CRS.from_user_input(int(text) if text.isdecimal() else text)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(
            f"'{text[:60]}' is not a known coordinate system. Give a code such as EPSG:4326, "
            f"or '{LOCAL}' for a drawing."
        ) from None
    if not (system.is_geographic or system.is_projected):
        return LOCAL
    return f"EPSG:{code}" if (code := system.to_epsg()) else system.to_wkt()


def same_system(points: Floats, source: str | None, target: str | None) -> Floats:
    """Points carried from one system to another; as they are unless both are known."""
    if source in (None, LOCAL, target) or target in (None, LOCAL):
        return points
    import pyproj

    try:
        transformer: Any = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"Coordinates cannot be converted from {source} to {target}.") from None
    moved = np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
    return np.where(np.isfinite(moved), moved, np.nan)


def on_sphere(points: Floats, crs: str) -> Floats:
    """Points as (x, y, z) in metres, so that short distances between them are true."""
    longitude, latitude = np.radians(same_system(points, crs, DEGREES)).T
    across = np.cos(latitude)
    axes = [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    return _EARTH_RADIUS * np.column_stack(axes)


def metres_between(first: Floats, second: Floats, crs: str) -> Floats:
    return np.linalg.norm(on_sphere(first, crs) - on_sphere(second, crs), axis=1)


def metres_per_unit(length: Floats, straight: Floats) -> float | None:
    """The size of the length unit that the straight distances between link ends suggest."""
    usable = (length > 0) & (straight > 0) & np.isfinite(length)
    return float(np.median(straight[usable] / length[usable])) if usable.any() else None


def unit_of_size(metres: float | None) -> str:
    """The length unit of about this size, allowing for roads that bend; or ""."""
    fits = (unit for unit, size in METRES.items() if 0.7 <= (metres or 0.0) / size <= 1.1)
    return next(fits, "")


def within_degrees(points: Floats) -> bool:
    return not (np.abs(points) > (180, 90)).any()


def look_like_degrees(first: Floats, second: Floats, length: Floats) -> bool:
    """Whether the ends of links are longitudes and latitudes, and not a drawing in small numbers.

    A road network covers a few degrees at most, its links are short, and it does not lie in the
    sea at 0, 0. A wider one must have lengths that agree with the distances on the globe.
    """
    points = np.concatenate([first, second])
    points = points[np.isfinite(points).all(axis=1)]
    straight = metres_between(first, second, DEGREES)
    if not np.isfinite(straight).any() or not within_degrees(points):
        return False
    if (np.abs(np.median(points, axis=0)) < (6, 4)).all():
        return False
    is_rounded = bool((np.round(points, 1) == points).all())
    is_compact = np.ptp(points, axis=0).max() < 10 and np.nanmedian(straight) < 30_000
    return (is_compact and not is_rounded) or bool(unit_of_size(metres_per_unit(length, straight)))
