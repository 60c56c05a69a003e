"""What a map shows, apart from how it is drawn: deck.py draws it on a page, svg.py in a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from itertools import pairwise
from typing import Any, Self

import numpy as np

from netdesign.model import Network
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.views.words import number

MOST_LABELS = 25  # more would hide the map, so it then gets none


@dataclass(frozen=True, eq=False)
class Classes:
    """Links sorted into a few named, coloured classes."""

    title: str
    labels: Sequence[str]
    colours: Sequence[str]
    of_link: Ints

    @classmethod
    def cut(
        cls, title: str, values: Floats, edges: Sequence[float], colours: Sequence[str]
    ) -> Self:
        """Classes between these edges, with an open class at each end."""
        names = [number(edge) for edge in edges]
        between = [f"{low} to {high}" for low, high in pairwise(names)]
        labels = [f"under {names[0]}", *between, f"{names[-1]} or more"]
        # Equal flows that lie on an edge must not be parted by rounding error.
        lowered = np.subtract(edges, 1e-7 * np.abs(edges))
        return cls(title, labels, colours, np.digitize(values, lowered))


@dataclass(frozen=True, eq=False)
class Halo:
    """A band of colour behind some links. Without a label, it stays out of the legend."""

    label: str
    colour: str
    links: Ints


@dataclass(frozen=True, eq=False)
class Dots:
    """Marks on some nodes. `size` runs from 0 to 1."""

    label: str
    colour: str
    nodes: Ints
    size: Floats | float = 0.3
    tips: Sequence[str] = ()

    @property
    def radius(self) -> Floats:
        """In pixels."""
        return 3 + 11 * np.sqrt(np.asarray(self.size, dtype=np.float64))


@dataclass(frozen=True, eq=False)
class LinkMap:
    network: Network
    classes: Classes
    width: Floats | None = None  # any measure by link; None draws all links alike
    width_title: str = ""
    widest: float | None = None  # the measure at full width; fix it to compare several maps
    details: Mapping[str, Sequence[Any] | np.ndarray] = field(default_factory=dict)  # for tooltips
    visible: Bools | None = None  # by default, the links that are not merely potential
    halos: Sequence[Halo] = ()
    dots: Sequence[Dots] = ()
    labels: Mapping[int, str] = field(default_factory=dict)  # text on links, by position
    caption: str = ""  # what a reader must know to read it right
    around: Ints | None = None  # nodes to show close up; by default the whole network

    def replace(self, **changes: Any) -> Self:
        return replace(self, **changes)

    @property
    def full_width(self) -> float:
        if self.widest is not None or self.width is None:
            return self.widest or 0.0
        return float(np.abs(self.width).max(initial=0.0))

    def legend_html(self, *remarks: str) -> str:
        def entry(colour: str, label: str, style: str) -> str:
            swatch = f"display:inline-block;background:{colour};margin-right:.35em;{style}"
            mark = f'<span style="{swatch};vertical-align:middle"></span>'
            return f'<span style="white-space:nowrap">{mark}{escape(label)}</span>'

        classes, line = self.classes, "width:1.5em;height:.35em;border-radius:.2em"
        parts = [f"<b>{escape(classes.title)}</b>"] if classes.title else []
        parts += [
            entry(colour, label, line)
            for colour, label in zip(classes.colours, classes.labels, strict=True)
        ]
        band = "width:1.5em;height:.8em;border-radius:.4em;opacity:.7"
        halos = (halo for halo in self.halos if halo.label and len(halo.links))
        parts += [entry(halo.colour, halo.label, band) for halo in halos]
        dot = "width:.8em;height:.8em;border-radius:50%"
        parts += [entry(dots.colour, dots.label, dot) for dots in self.dots if len(dots.nodes)]
        if self.full_width and self.width_title:
            widest = f"{escape(self.width_title)}, widest at {number(self.full_width)}"
            parts.append(f"<span><b>Width</b> {widest}</span>")
        style = "display:flex;flex-wrap:wrap;gap:.2em 1em;font-size:.85em"
        if text := " · ".join(filter(None, (self.caption, *remarks, self.network.credit))):
            parts.append(f'<span style="width:100%;opacity:.7">{escape(text)}</span>')
        return f'<div style="{style}">{"".join(parts)}</div>'
