"""Lines behind a network that help a reader find the way, such as a river or a railway."""

import re
from collections.abc import Iterator

import numpy as np

from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.views.palette import WATER


def background_lines(network: Network) -> Iterator[tuple[Floats, str]]:
    """Each line's points, in the network's coordinates, and colour. A faulty line is left out."""
    version_1 = [{"points": network.choices.get("river")}]
    lines = network.choices.get("background", version_1)
    for line in lines if isinstance(lines, list | tuple) else ():
        try:
            points, colour = np.array(line["points"], dtype=float), str(line.get("colour", WATER))
        except (LookupError, OverflowError, TypeError, ValueError):
            continue
        drawable = points.shape[1:] == (2,) and len(points) and np.isfinite(points).all()
        if drawable and re.fullmatch("#[0-9a-fA-F]{6}", colour):
            yield points, colour
