"""A LinkMap as an SVG picture, for reports."""

from html import escape

import numpy as np

from netdesign.model.arrays import Floats, Ints
from netdesign.views.maps.drawing import PAGE_WIDTH, Drawing
from netdesign.views.maps.linkmap import LinkMap

_HEIGHT = 480
_MOST_TITLED = 5000  # links, up to which each names itself under the pointer
_INK = "#161a22"


def svg(picture: LinkMap) -> str:
    network = picture.network
    drawing = Drawing(
        picture, height=_HEIGHT, show_connectors=network.choices.get("connectors", True)
    )
    geometry, colours = drawing.geometry, np.array(picture.classes.colours)[picture.classes.of_link]

    def place(points: Floats) -> Floats:
        return (points - drawing.centre) / drawing.pixel * (1, -1)

    def listed(points: Floats) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in place(points))

    def line(link: int, colour: str, width: Floats, title: str = "") -> str:
        points = listed(drawing.lines[geometry.start[link] : geometry.start[link + 1]])
        style = f'stroke="{colour}" stroke-width="{width[link] / drawing.pixel:.2f}"'
        return f'<polyline points="{points}" {style}>{title}</polyline>'

    def circles(nodes: Ints, radius: Floats | float, colour: str) -> list[str]:
        spots = zip(place(geometry.nodes[nodes]), np.broadcast_to(radius, len(nodes)), strict=True)
        return [
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r:.1f}" fill="{colour}" stroke="#fff"/>'
            for (x, y), r in spots
            if np.isfinite(x)
        ]

    def texts(points: Floats, labels: list[str], rise: float) -> list[str]:
        return [
            f'<text x="{x:.1f}" y="{y + rise:.1f}">{escape(label)}</text>'
            for (x, y), label in zip(place(points), labels, strict=True)
            if np.isfinite(x)
        ]

    parts = [
        f'<polyline points="{listed(points)}" stroke="{colour}" stroke-width="9" opacity=".3"/>'
        for points, colour in drawing.background
    ]
    halo_width = drawing.halo_width()
    parts += [line(link, halo.colour, halo_width) for halo in picture.halos for link in halo.links]
    for link in drawing.order:
        title = f"<title>{escape(network.link_label(link))}</title>"
        parts.append(
            line(link, colours[link], drawing.width, title * (len(colours) <= _MOST_TITLED))
        )
    words = []
    if drawing.small:
        arrows = drawing.arrows()
        parts += [
            f'<polygon points="{listed(arrows[a])}" fill="{colours[a]}"/>' for a in drawing.one_way
        ]
        parts += circles(np.arange(len(network.nodes)), 5.0, _INK)
        words = texts(geometry.nodes, list(network.nodes.ids), -11)
    for dots in picture.dots:
        parts += circles(dots.nodes, dots.radius, dots.colour)
    centres, lines = drawing.label_points(picture.labels)
    parts += [f'<path d="M{listed(a)}" stroke="{_INK}"/>' for a in lines if np.isfinite(a).all()]
    words += texts(centres, list(picture.labels.values()), 4)
    lettering = f'fill="{_INK}" stroke="#fff" stroke-width="3" paint-order="stroke" font-size="11"'
    return (
        f'<svg viewBox="{-PAGE_WIDTH / 2} {-_HEIGHT / 2} {PAGE_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="Map of the network" fill="none" stroke-linecap="round">{"".join(parts)}'
        f'<g {lettering} font-weight="600" text-anchor="middle">{"".join(words)}</g></svg>'
    )
