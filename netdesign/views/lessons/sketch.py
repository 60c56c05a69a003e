"""A lesson's network as SVG, with lettering large enough for a projector.

Text takes the page's own colour, so one drawing serves the light and the dark theme.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.views.lessons.networks import minutes, vehicles
from netdesign.views.palette import GREY

WIDTH, HEIGHT = 560, 290
_LINE = 17  # from one line of text to the next
_THICKEST = 16.0
_PLACE = "#566170"


@dataclass(frozen=True, eq=False)
class Panel:
    """One state of the network. Its colour is that of its line in the chart."""

    title: str
    colour: str
    network: Network
    flow: Floats
    labels: Mapping[int, str]  # by link


def traffic_panel(title: str, colour: str, state: Equilibrium) -> Panel:
    """Each open link with its flow and time, after its name if it has room for that."""
    network, labels = state.network, {}
    for link in np.flatnonzero(network.links.open).tolist():
        facts = [vehicles(state.flow[link]), minutes(state.time[link])]
        if network.links.geometry[link] is None:
            labels[link] = "\n".join(facts)
        else:
            toll = network.links.toll[link]
            facts += [f"€{toll:.2f}"] if toll else []
            labels[link] = f"{network.links.name[link]}: {' · '.join(facts)}"
    return Panel(title, colour, network, state.flow, labels)


def sketch(panels: Sequence[Panel], *, stacked: bool, widest: float, bands: bool = False) -> str:
    """Panels above or beside each other. Width shows flow, and with `bands` also capacity."""
    size = (WIDTH, HEIGHT / len(panels)) if stacked else (WIDTH / len(panels), HEIGHT)
    margins = (32, 54, 16) if stacked else (34, 62, 20)  # at the sides, the top and the bottom
    parts = []
    for index, panel in enumerate(panels):
        left, top = (0, index * size[1]) if stacked else (index * size[0], 0)
        points, lines = _fitted(panel.network, size, margins)
        drawn = [_title(panel)]
        for link in np.argsort(panel.flow).tolist():
            drawn.append(_road(panel, link, lines[link], _THICKEST / widest, bands))
        middle = points[:2].mean(axis=0)
        drawn += [_label(text, lines[link], middle, stacked) for link, text in panel.labels.items()]
        drawn += map(_node, panel.network.nodes.ids, points)
        parts.append(f'<g transform="translate({left:g} {top:g})">{"".join(drawn)}</g>')
    described = escape(". ".join(panel.title for panel in panels))
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{described}" font-size="15" '
        f'fill="currentColor" style="display:block;width:100%;max-height:60vh">'
        f"{''.join(parts)}</svg>"
    )


def _fitted(
    network: Network, size: tuple[float, float], margins: tuple[int, int, int]
) -> tuple[Floats, list[Floats]]:
    """The nodes and each link's line, stretched to fill a panel."""
    links, (side, top, bottom) = network.links, margins
    nodes = np.stack([network.nodes.x, network.nodes.y], axis=1)
    lines = [
        nodes[[tail, head]] if shape is None else shape
        for tail, head, shape in zip(links.tail, links.head, links.geometry, strict=True)
    ]
    every = np.concatenate(lines)
    if not np.ptp(every[:, 1]):  # one straight road lies in the middle
        every = np.concatenate([np.add(every, (0, rise)) for rise in (-1, 1)])
    scale = np.array([size[0] - 2 * side, top + bottom - size[1]]) / np.ptp(every, axis=0)
    shift = np.array([side, size[1] - bottom]) - scale * every.min(axis=0)
    return scale * nodes + shift, [scale * line + shift for line in lines]


def _title(panel: Panel) -> str:
    return (
        f'<rect x="2" y="5" width="13" height="13" rx="3" fill="{panel.colour}"/>'
        f'<text x="22" y="17" font-size="16" font-weight="600">{escape(panel.title)}</text>'
    )


def _road(panel: Panel, link: int, line: Floats, scale: float, bands: bool) -> str:
    links, flow = panel.network.links, panel.flow[link]
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in line.tolist())

    def stroke(colour: str, width: float, more: str = "") -> str:
        style = f'fill="none" stroke="{colour}" stroke-width="{width:.1f}" stroke-linejoin="round"'
        return f'<polyline points="{points}" {style} {more}/>'

    if not links.open[link]:
        return stroke(GREY, 1.5, 'stroke-dasharray="4 5"')
    band = ""
    if bands and not links.constant[link]:
        band = stroke(GREY, 2 + scale * links.capacity[link], 'opacity="0.45"')
    return band + (stroke(panel.colour, 2 + scale * flow) if flow >= 0.5 else stroke(GREY, 2.5))


def _label(text: str, line: Floats, middle: Floats, above: bool) -> str:
    """Above the middle of a link, or else on the side that faces away from the panel's middle."""
    x, y = line.mean(axis=0)[0], line[(len(line) - 1) // 2 : len(line) // 2 + 1, 1].mean()
    rows, anchor = text.split("\n"), "middle"
    if above:
        y -= 13
    elif abs(x - middle[0]) < 1:
        rows = text.replace(" ", "\n", 1).split("\n")  # there is little room in the middle
        x, y, anchor = x + 14, y - 12, "start"
    else:
        x, y = x + 36 * np.sign(x - middle[0]), y + (-42 if y < middle[1] else 36)
    return "".join(
        f'<text x="{x:.0f}" y="{y + _LINE * row:.0f}" text-anchor="{anchor}">{escape(words)}</text>'
        for row, words in enumerate(rows)
    )


def _node(name: str, point: Floats) -> str:
    x, y = point.round().tolist()
    if not name.isalpha():
        return f'<circle cx="{x:g}" cy="{y:g}" r="3.5"/>'
    return (
        f'<rect x="{x - 26:g}" y="{y - 13:g}" width="52" height="26" rx="13" fill="{_PLACE}"/>'
        f'<text x="{x:g}" y="{y + 5:g}" text-anchor="middle" font-size="14" fill="#fff">'
        f"{escape(name)}</text>"
    )
