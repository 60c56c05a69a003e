"""A LinkMap as shapes in flat coordinates, shared by the page's map and the report's."""

import numpy as np

from netdesign.model.arrays import Bools, Floats
from netdesign.views.layout import connectors, layout_of
from netdesign.views.linkmap import LinkMap

PAGE_WIDTH = 660  # pixels that a map can count on
_SMALL = 120  # links, up to which a map has arrows and node names


class Drawing:
    """Sizes are in flat metres, so zooming in magnifies a picture whose directions lie apart."""

    def __init__(self, picture: LinkMap, *, height: int, show_connectors: bool = True) -> None:
        network = picture.network
        self.layout = layout = layout_of(network)
        self.small = len(network.links) <= _SMALL
        low, high = layout.bounds
        self.centre: Floats = (low + high) / 2
        margin = 110 if self.small else 30
        self.pixel = float(max((high - low) / (PAGE_WIDTH - margin, height - margin)))

        visible = ~network.links.potential if picture.visible is None else picture.visible
        self.visible: Bools = visible if show_connectors else visible & ~connectors(network)
        ends = layout.points[layout.start[1:] - 1] - layout.points[layout.start[:-1]]
        typical = float(np.median(np.hypot(*ends.T))) or self.pixel
        self.full = min((14 if self.small else 8) * self.pixel, max(0.3 * typical, self.pixel / 2))
        if picture.width is None or not picture.full_width:
            part = np.full(len(visible), 0.3)
        else:
            part = 0.12 + 0.88 * np.minimum(np.abs(picture.width) / picture.full_width, 1.0)
        self.width: Floats = self.full * part
        self.lines = layout.lines(layout.two_way * (self.width / 2 + 0.04 * self.full))
        # The worst class, then the widest link, is drawn last and so lies on top.
        order = np.lexsort((self.width, picture.classes.of_link * (picture.width is None)))
        self.order = order[self.visible[order]]

    def halo_width(self) -> Floats:
        return self.width + 10 * self.pixel

    def arrows(self) -> Floats:
        """A triangle on each link, as three corners."""
        at, ahead = self.layout.midway(self.lines, 0.68)
        size = (0.5 * self.width + 4 * self.pixel)[:, None]
        side = ahead[:, ::-1] * (1, -1) * size
        return np.stack([at + 2 * size * ahead, at + side, at - side], axis=1)

    def label_points(self) -> Floats:
        """Beside the middle of each link, on its own side."""
        at, ahead = self.layout.midway(self.lines, 0.42)
        aside = np.where(self.layout.two_way, self.width / 2 + 13 * self.pixel, 0.0)
        return at + ahead[:, ::-1] * (1, -1) * aside[:, None]
