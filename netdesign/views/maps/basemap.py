"""The street map under a network: where its style comes from, and whom to credit."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

from netdesign.model import InputError

_OPENFREEMAP = "https://tiles.openfreemap.org/styles"


@dataclass(frozen=True)
class Basemap:
    light: str  # the address of a style, in the Mapbox GL format
    dark: str
    credit: str

    @property
    def host(self) -> str:
        return urlsplit(self.light).hostname or ""


def configured(environment: Mapping[str, str]) -> Basemap | None:
    """OpenFreeMap, unless the host names another style or switches basemaps off."""
    light = environment.get("NETDESIGN_BASEMAP", "").strip()
    if light.lower() == "off":
        return None
    if not light:
        credit = "Basemap: OpenFreeMap © OpenMapTiles, data from OpenStreetMap"
        return Basemap(f"{_OPENFREEMAP}/positron", f"{_OPENFREEMAP}/dark", credit)
    dark = environment.get("NETDESIGN_BASEMAP_DARK", "").strip() or light
    for name, style in (("NETDESIGN_BASEMAP", light), ("NETDESIGN_BASEMAP_DARK", dark)):
        if not style.lower().startswith(("http://", "https://")):
            raise InputError(f"{name} must be the web address of a map style, not {style!r}.")
    credit = environment.get("NETDESIGN_BASEMAP_CREDIT") or f"Basemap: {urlsplit(light).hostname}"
    return Basemap(light, dark, credit)


BASEMAP = configured(os.environ)
