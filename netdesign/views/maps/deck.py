"""A LinkMap as a pydeck Deck."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any, Literal

import numpy as np
import pydeck as pdk
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from netdesign.model import Network
from netdesign.model.arrays import Floats, Ints
from netdesign.studies.task import fingerprint
from netdesign.views.cache import Recent
from netdesign.views.maps.basemap import Basemap
from netdesign.views.maps.drawing import PAGE_WIDTH, Drawing
from netdesign.views.maps.geometry import EARTH_RADIUS, to_degrees
from netdesign.views.maps.linkmap import LinkMap
from netdesign.views.palette import rgb
from netdesign.views.tables import is_money
from netdesign.views.words import money, number

Target = Literal["links", "nodes", "zones"]
CLICKED = "click"  # begins the id of the layer that reports clicks, before the target

Rows = list[dict[str, Any]]
Host = Callable[[bytes], Rows | str]  # serves JSON and returns its address, or else its rows

_hosted_rows: Recent[bytes] = Recent(48 * 2**20, len)
_MOST_AS_PATHS = 5000  # links
_MOST_DOTS = 1000  # more would hide the roads
_MOST_LABELS = 60
_BACKGROUND_METRES = 260  # the width of a background line, unless the network is small


class _CompactDeck(pdk.Deck):  # type: ignore[misc]
    def to_json(self) -> str:
        # pydeck indents its JSON, which is several times slower to write, send and parse.
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def _plain(text: str) -> str:
    """Text that deck.gl takes for neither a template field nor an expression."""
    text = text.replace("{", "(").replace("}", ")")
    return "\u200b" + text if text.startswith("@@") else text


def _segments(paths: Rows) -> Rows:
    return [row | {"a": a, "b": b} for row in paths for a, b in pairwise(row.pop("p"))]


def _json(rows: Rows) -> bytes:
    return json.dumps(rows, separators=(",", ":")).encode()


def _lines(name: str, values: Any, network: Network) -> list[str]:
    """One line of each link's tooltip."""
    write, name = money if is_money(name, network) else number, _plain(name)
    cells = np.asarray(values).tolist()
    return [f"\n{name}: {_plain(v) if isinstance(v, str) else write(float(v))}" for v in cells]


def _as_plain_array(values: Any) -> np.ndarray:
    """An array whose bytes are its values, and not pointers to them."""
    array = np.asarray(values)
    return array.astype(str) if array.dtype == object else array


def _degrees(points: Floats) -> list[Any]:
    return np.round(to_degrees(points), 6).tolist()


class _Layers:
    """The layers of one map. A row that can be clicked holds its link's or node's position as i."""

    def __init__(self, picture: LinkMap, drawing: Drawing, dark: bool, host: Host | None) -> None:
        self.picture, self.drawing, self.network = picture, drawing, picture.network
        self.ink, self.paper = ([235, 238, 243], [22, 26, 34])[:: 1 if dark else -1]
        self.host = None if drawing.small else host
        self.large = len(drawing.order) > _MOST_AS_PATHS
        self.to_ground = 1 / math.cosh(drawing.centre[1] / EARTH_RADIUS)
        self.colours = [rgb(colour) for colour in picture.classes.colours]

    def paths(self, links: Ints, lines: Floats, width: Floats) -> Rows:
        points, start = _degrees(lines), self.drawing.geometry.start.tolist()
        metres = np.round(width * self.to_ground, 1).tolist()
        return [{"p": points[start[a] : start[a + 1]], "w": metres[a]} for a in links.tolist()]

    def described(self, rows: Rows) -> Rows:
        details = [_lines(*detail, self.network) for detail in self.picture.details.items()]
        for row, link in zip(rows, self.drawing.order.tolist(), strict=True):
            facts = "".join(lines[link] for lines in details)
            row.update(i=link, t=f"Link {_plain(self.network.link_label(link))}{facts}")
        return rows

    def path_layer(self, name: str, rows: Rows | str, **options: Any) -> pdk.Layer:
        options = {"width_min_pixels": 0.6, "pickable": False, "cap_rounded": True} | options
        return pdk.Layer("PathLayer", rows, id=name, get_path="p", get_width="w", **options)

    def segment_layer(self, name: str, rows: Rows | str, **options: Any) -> pdk.Layer:
        """Plain segments, which a browser draws several times faster than joined paths."""
        options = {"width_min_pixels": 0.6, "pickable": False} | options
        ends = {"get_source_position": "a", "get_target_position": "b"}
        return pdk.Layer(
            "LineLayer",
            rows,
            id=name,
            get_width="w",
            width_units=String("meters"),
            **ends,
            **options,
        )

    def behind(self) -> list[pdk.Layer]:
        drawing, layers = self.drawing, []
        extent = np.ptp(drawing.geometry.bounds, axis=0).max() * self.to_ground
        for index, (points, tint) in enumerate(drawing.background):
            rows = [{"p": _degrees(points), "w": min(_BACKGROUND_METRES, extent / 40)}]
            layers.append(self.path_layer(f"background {index}", rows, get_color=[*rgb(tint), 70]))
        for index, halo in enumerate(self.picture.halos):
            rows = self.paths(halo.links, drawing.lines, drawing.halo_width())
            colour = [*rgb(halo.colour), 210]
            layers.append(self.path_layer(f"halo {index}", rows, get_color=colour))
        return layers

    def _bands(self) -> Rows:
        drawing, order = self.drawing, self.drawing.order
        rows = self.paths(order, drawing.lines, drawing.width)
        for row, group in zip(rows, self.picture.classes.of_link[order].tolist(), strict=True):
            row["c"] = self.colours[group]
        return rows

    def _margins(self) -> Rows:
        drawing = self.drawing
        band = np.maximum(drawing.width, drawing.least_to_click)
        lines = drawing.geometry.lines(drawing.geometry.two_way * band / 2)
        return self.described(self.paths(drawing.order, lines, band))

    def _hosted(self, part: str, make: Callable[[], Rows]) -> Rows | str:
        """The address of these rows, which are made and sent again only when they change."""

        def rows() -> Rows:
            return _segments(make()) if self.large else make()

        if self.host is None:
            return rows()
        picture, drawing = self.picture, self.drawing
        arrays = [drawing.lines, drawing.width, drawing.order, picture.classes.of_link]
        arrays += [_as_plain_array(values) for values in picture.details.values()]
        names = (*picture.details, *picture.classes.colours, fingerprint(self.network))
        key = (part, drawing.full, names, *(hash(array.tobytes()) for array in arrays))
        return self.host(_hosted_rows.get(key, lambda: _json(rows())))

    def links(self) -> pdk.Layer:
        layer = self.segment_layer if self.large else self.path_layer
        return layer("links", self._hosted("bands", self._bands), get_color="c")

    def pointer_band(self, name: str) -> pdk.Layer:
        """An invisible, wider band over the links, which takes the pointer."""
        hover = {"pickable": True, "auto_highlight": True, "highlight_color": [*self.ink, 110]}
        hover |= {"get_color": [0, 0, 0, 0], "width_min_pixels": 4}
        layer = self.segment_layer if self.large else self.path_layer
        hover |= {} if self.large else {"cap_rounded": False}
        return layer(name, self._hosted("margins", self._margins), **hover)

    def arrows(self) -> pdk.Layer:
        corners, groups = _degrees(self.drawing.arrows()), self.picture.classes.of_link
        rows = [
            {"p": corners[link], "c": self.colours[groups[link]]} for link in self.drawing.one_way
        ]
        options = {"get_polygon": "p", "get_fill_color": "c", "stroked": False, "pickable": False}
        return pdk.Layer("PolygonLayer", rows, id="arrows", **options)

    def dots(
        self, name: str, nodes: Ints, radius: Any, colour: list[int], tips: Sequence[str] = ()
    ) -> pdk.Layer:
        points, ids = self.drawing.geometry.nodes[nodes], self.network.nodes.ids
        places, radii = _degrees(points), np.broadcast_to(radius, len(nodes)).round(1).tolist()
        rows = [
            {"p": places[k], "r": radii[k], "i": node}
            | {"t": _plain(tips[k] if len(tips) else f"Node {ids[node]}")}
            for k, node in enumerate(nodes.tolist())
            if math.isfinite(places[k][0])
        ]
        return pdk.Layer(
            "ScatterplotLayer",
            self.host(_json(rows)) if self.host and len(rows) > 500 else rows,
            id=name,
            get_position="p",
            get_radius="r",
            radius_units=String("pixels"),
            get_fill_color=colour,
            stroked=colour[3:] != [0],
            get_line_color=self.paper,
            line_width_units=String("pixels"),
            pickable=True,
            auto_highlight=True,
        )

    def labels(self, labels: Mapping[int, str]) -> list[pdk.Layer]:
        """Each hangs on the end of its line, so that zooming does not part them."""
        centres, lines = self.drawing.label_points(labels)
        rows = [{"p": _degrees(line), "w": 0} for line in lines if np.isfinite(line).all()]
        offsets = (centres - lines[:, 1]) / self.drawing.pixel * (1, -1)
        return [
            self.path_layer("label lines", rows, get_color=self.ink, width_min_pixels=1),
            self.text("labels", lines[:, 1], list(labels.values()), offsets),
        ]

    def text(self, name: str, points: Floats, texts: Sequence[str], offsets: Any) -> pdk.Layer:
        """`offsets` are in pixels, right and down."""
        shifts = np.broadcast_to(offsets, points.shape).round().tolist()
        rows = [
            {"p": point, "t": _plain(text), "o": shift}
            for point, text, shift in zip(_degrees(points), texts, shifts, strict=True)
            if math.isfinite(point[0])
        ]
        return pdk.Layer(
            "TextLayer",
            rows,
            id=name,
            get_position="p",
            get_text="t",
            get_pixel_offset="o",
            get_size=13,
            get_color=self.ink,
            background=True,
            get_background_color=[*self.paper, 215],
            background_padding=[3, 1],
            character_set=String("auto"),
            font_family=String("sans-serif"),
            font_weight=600,
            font_settings={"fontSize": 28},
            pickable=False,
        )


def deck(
    picture: LinkMap,
    *,
    height: int = 520,
    width: int = PAGE_WIDTH,
    dark: bool = False,
    basemap: Basemap | None = None,
    show_connectors: bool = True,
    target: Target = "links",
    clicks: int = 0,
    tooltips: bool = True,
    host: Host | None = None,
) -> pdk.Deck:
    """The map. `target` is what can be clicked. Layers that take the pointer end in `clicks`."""
    drawing = Drawing(picture, height=height, width=width, show_connectors=show_connectors)
    click_id = f"{CLICKED} {target}"
    make, nodes = _Layers(picture, drawing, dark, host), picture.network.nodes
    layers = [*make.behind(), make.links()]
    if tooltips:
        layers.append(make.pointer_band(click_id if target == "links" else "margins"))
    every_node = np.arange(len(nodes))
    if drawing.small:
        layers += [make.arrows(), make.dots("nodes", every_node, 6, make.ink)]
        layers.append(make.text("names", drawing.geometry.nodes, list(nodes.ids), (0, -19)))
    for index, dots in enumerate(picture.dots):
        colour = [*rgb(dots.colour), 220]
        layers.append(make.dots(f"dots {index}", dots.nodes, dots.radius, colour, dots.tips))
    if target != "links":
        wanted = every_node if target == "nodes" else picture.network.zones.nodes
        radius = 8 if drawing.small else 5 if len(wanted) < 100 else 3.2
        shown = 120 if len(wanted) < _MOST_DOTS else 0  # unseen, they still take the pointer
        layers.append(make.dots(click_id, wanted, radius if shown else 4, [*make.ink, shown]))
    if labels := dict(islice(picture.labels.items(), _MOST_LABELS)):
        layers += make.labels(labels)
    for layer in layers:
        layer.id += f" {clicks}" * layer.pickable

    longitude, latitude = _degrees(drawing.centre)
    zoom = round(math.log2(2 * math.pi * EARTH_RADIUS / (512 * drawing.pixel)), 3)
    ground: dict[str, str | None] = {"map_provider": None}
    if basemap and drawing.geometry.on_earth:
        ground = {"map_provider": "maplibre", "map_style": basemap.dark if dark else basemap.light}
    return _CompactDeck(
        layers=layers,
        initial_view_state=pdk.ViewState(
            longitude=longitude, latitude=latitude, zoom=zoom, max_zoom=24
        ),
        tooltip={
            "text": "{t}",
            "style": {"fontSize": "13px", "color": "#fff", "borderRadius": "6px"},
        },
        **ground,
    )
