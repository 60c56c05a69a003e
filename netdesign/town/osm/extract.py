"""Reading the roads, turn restrictions, buildings and land use of an extract."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from netdesign.formats.files.sources import File
from netdesign.model.arrays import Floats
from netdesign.model.errors import InputError
from netdesign.town.osm import files, tags
from netdesign.town.osm.tags import Tags
from netdesign.town.plane import Plane

CREDIT = "© OpenStreetMap contributors (ODbL)"
_KEYS = ("highway", "barrier", "noexit", "type")  # of the nodes and relations that matter


class Way(NamedTuple):
    id: int
    tags: Tags
    nodes: list[int]
    points: Floats  # longitude and latitude; NaN for a node that the extract lacks


class Restriction(NamedTuple):
    kind: str  # as `tags.restriction` gives it
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


class Site(NamedTuple):
    """A building or a piece of land, with the lines that enclose it."""

    tags: Tags
    outlines: list[Floats]


@dataclass(eq=False)
class Extract:
    name: str
    ways: list[Way] = field(default_factory=list)  # the roads of every class
    node_tags: dict[int, Tags] = field(default_factory=dict)
    restrictions: list[Restriction] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)
    path_ends: list[Floats] = field(default_factory=list)  # they show how far the extract reaches
    box: tuple[float, ...] | None = None  # west, south, east and north, if the file states them

    @property
    def title(self) -> str:
        return re.sub(r"(\.(osm|xml|pbf|gz|bz2))+$", "", self.name, flags=re.IGNORECASE) or "Town"

    @cached_property
    def plane(self) -> Plane:
        return Plane(float(np.nanmedian(np.concatenate([way.points for way in self.ways])[:, 1])))


def read_extract(file: File) -> Extract:
    """InputError if it is no extract, is too large, or has no roads."""
    import osmium

    extract, source = Extract(file.name), osmium.io.FileBuffer(*files.unpacked(file))
    try:
        _Reader(extract, source).read()
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        cause = str(error)[:200]
        if "entities" in cause:
            cause = "it defines XML entities, which are never resolved"
        raise InputError(f"{file.name} cannot be read as an extract: {cause}.") from None
    if not any(np.isfinite(way.points).any() for way in extract.ways):
        lack = "the nodes of its roads" if extract.ways else "ways tagged highway=residential or so"
        raise InputError(
            f"{file.name} has no roads for cars: it lacks {lack}. Export the whole map of an area "
            "that has streets."
        )
    return extract


class _Reader:
    """Nodes and relations are read before ways, so the order in the file does not matter."""

    def __init__(self, extract: Extract, source: Any) -> None:
        self._extract, self._source = extract, source
        self._outlined: dict[int, list[Site]] = {}  # by way: the multipolygons that it is part of

    def read(self) -> None:
        import osmium

        extract, kinds = self._extract, osmium.osm
        places = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        places.ignore_errors()
        first = osmium.FileProcessor(self._source, kinds.NODE | kinds.RELATION)
        if (box := first.header.box()).valid():
            low, high = box.bottom_left, box.top_right
            extract.box = low.lon, low.lat, high.lon, high.lat
        item: Any
        for item in first.with_filter(places).with_filter(osmium.filter.KeyFilter(*_KEYS)):
            if item.is_node():
                extract.node_tags[item.id] = dict(item.tags)
            elif item.visible:
                self._relation(item, dict(item.tags))
        seen = set()  # merged extracts repeat the ways that they share
        for item in osmium.FileProcessor(self._source, kinds.WAY).with_filter(places):
            if item.visible and len(item.nodes) > 1 and item.id not in seen:
                seen.add(item.id)
                self._way(item)

    def _relation(self, relation: Any, tagged: Tags) -> None:
        members = [(member.type, member.role, member.ref) for member in relation.members]
        if kind := tags.restriction(tagged):
            roles = ("w", "from"), ("n", "via"), ("w", "via"), ("w", "to")
            parts = ([m[2] for m in members if m[:2] == role] for role in roles)
            self._extract.restrictions.append(Restriction(kind, *parts))
        elif tagged.get("type") == "multipolygon" and ("building" in tagged or "landuse" in tagged):
            self._extract.sites.append(site := Site(tagged, []))
            for way in {ref for kind, _, ref in members if kind == "w"}:
                self._outlined.setdefault(way, []).append(site)

    def _way(self, way: Any) -> None:
        extract, tagged = self._extract, way.tags
        is_site = ("building" in tagged or "landuse" in tagged) and way.is_closed()
        if not (is_site or "highway" in tagged or way.id in self._outlined):
            return
        nodes = list(way.nodes)
        points, tagged = np.array([self._place(node) for node in nodes]), dict(tagged)
        for site in self._outlined.get(way.id, ()):
            site.outlines.append(points)
        if tags.road_class(tagged):
            extract.ways.append(Way(way.id, tagged, [node.ref for node in nodes], points))
            if len(extract.ways) > files.MAX_WAYS:
                raise InputError(
                    f"{extract.name} has more roads than the limit of {files.MAX_WAYS:,} ways. "
                    + files.HOW_TO_CUT
                )
        elif is_site:
            extract.sites.append(Site(tagged, [points]))
        elif "highway" in tagged:
            extract.path_ends.append(points[[0, -1]])

    def _place(self, node: Any) -> tuple[float, float]:
        if (place := node.location).valid():
            return place.lon, place.lat
        return self._drawn.get(node.ref, (np.nan, np.nan)) if node.ref < 0 else (np.nan, np.nan)

    @cached_property
    def _drawn(self) -> dict[int, tuple[float, float]]:
        """Nodes drawn in an editor. Their ids are negative, and osmium's index leaves them out."""
        import osmium

        nodes: Any = osmium.FileProcessor(self._source, osmium.osm.NODE)
        return {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
