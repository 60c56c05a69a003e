"""A LinkMap as shapes in flat coordinates, shared by the page's map and the report's."""

from collections.abc import Mapping

import numpy as np

from netdesign.model import Network
from netdesign.model.arrays import Bools, Floats, Ints
from netdesign.studies.selection import connectors
from netdesign.views.maps.background import background_lines
from netdesign.views.maps.geometry import geometry_of
from netdesign.views.maps.linkmap import LinkMap

PAGE_WIDTH = 660  # pixels that a map can count on
_SMALL = 120  # links, up to which a map has arrows and node names


def _close_up(network: Network, nodes: Ints) -> Floats:
    """The bounds of a view of these nodes with their neighbours."""
    links, geometry = network.links, geometry_of(network)
    near = np.r_[links.tail[np.isin(links.head, nodes)], links.head[np.isin(links.tail, nodes)]]
    middle = (geometry.nodes[nodes].min(axis=0) + geometry.nodes[nodes].max(axis=0)) / 2
    reach = 1.3 * np.abs(geometry.nodes[np.r_[nodes, near]] - middle).max()
    is_closer = 0 < 2 * reach < np.ptp(geometry.bounds, axis=0).max()
    return np.array([middle - reach, middle + reach]) if is_closer else geometry.bounds


class Drawing:
    """Sizes are in flat metres, so zooming in magnifies a picture whose directions lie apart."""

    def __init__(
        self,
        picture: LinkMap,
        *,
        height: int,
        width: int = PAGE_WIDTH,
        show_connectors: bool = True,
    ) -> None:
        network = picture.network
        self.geometry = geometry = geometry_of(network)
        self.small = len(network.links) <= _SMALL
        low, high = geometry.bounds
        if picture.around is not None and not self.small:
            low, high = _close_up(picture.network, picture.around)
        self.centre: Floats = (low + high) / 2
        margin = 110 if self.small else 30
        self.pixel = float(max((high - low) / (width - margin, height - margin)))
        self._reach = self.pixel * np.array([width, height]) / 2  # from the centre to the edges

        visible = ~network.links.potential if picture.visible is None else picture.visible
        self.visible: Bools = visible if show_connectors else visible & ~connectors(network)
        ends = geometry.points[geometry.start[1:] - 1] - geometry.points[geometry.start[:-1]]
        typical = float(np.median(np.hypot(*ends.T))) or self.pixel
        narrowest = 6.5 * min(1.0, 1000 / len(visible)) ** 0.3
        pixels = np.clip(
            0.3 * typical / self.pixel,
            narrowest,
            14 if self.small else 8,
        )
        self.full = float(pixels) * self.pixel  # the width of the widest link
        self.least_to_click = min(0.9 * self.full, 0.4 * typical)
        thinnest = 0.12 * min(1.0, 2000 / len(visible)) ** 0.5
        if picture.width is None or not picture.full_width:
            part = np.full(len(visible), 2.5 * thinnest)
        else:
            part = thinnest + (1 - thinnest) * np.minimum(
                np.abs(picture.width) / picture.full_width, 1.0
            )
        self.width: Floats = self.full * part
        self.lines = geometry.lines(geometry.two_way * (self.width / 2 + 0.04 * self.full))
        # The worst class, then the widest link, is drawn last and so lies on top.
        order = np.lexsort((self.width, picture.classes.of_link * (picture.width is None)))
        self.order = order[self.visible[order]]
        self.one_way = self.order[~network.links.shared[self.order]]  # the links that get an arrow
        behind = () if geometry.invented else background_lines(network)
        self.background = [(geometry.flatten(points), colour) for points, colour in behind]

    def halo_width(self) -> Floats:
        return self.width + 10 * self.pixel

    def arrows(self) -> Floats:
        """A triangle on each link, as three corners."""
        at, ahead = self.geometry.midway(self.lines, 0.68)
        size = (0.5 * self.width + 4 * self.pixel)[:, None]
        side = ahead[:, ::-1] * (1, -1) * size
        return np.stack([at + 2 * size * ahead, at + side, at - side], axis=1)

    def label_points(self, labels: Mapping[int, str]) -> tuple[Floats, Floats]:
        """Each label's centre, and the two ends of a line from its link to its edge.

        A label is beside its link, on the link's own side where that is in view and free of others.
        """
        middle, ahead = self.geometry.midway(self.lines, 0.42)
        starts = middle[list(labels)]
        # The boxes to keep clear of: a small one on each labelled link, then the labels so far.
        places, halves = starts, np.full_like(starts, 3 * self.pixel)
        for link, text in labels.items():
            half = self.pixel * np.array([3.8 * len(text) + 4, 9])
            right = ahead[link, ::-1] * (1, -1)
            aside = right * (self.width[link] / 2 + 8 * self.pixel) + np.sign(right.round(1)) * half
            rises = [np.array([0, 2.1 * half[1] * rows]) for rows in (0, 1, -1, 2, -2, 3, -3)]
            options = [middle[link] + side * aside + rise for rise in rises for side in (1, -1)]
            if (np.abs(middle[link] - self.centre) < self._reach).all():
                room = np.maximum(self._reach - half - 4 * self.pixel, 0.0)
                options = list(np.clip(options, self.centre - room, self.centre + room))
            free = (p for p in options if not (abs(places - p) < halves + half).all(axis=1).any())
            places, halves = np.vstack([places, next(free, options[0])]), np.vstack([halves, half])
        places, inner = places[len(starts) :], 0.85 * halves[len(starts) :]
        return places, np.stack([starts, np.clip(starts, places - inner, places + inner)], axis=1)
