"""Maps of traffic counts: where they are, and how far the model is from them."""

import numpy as np

from netdesign.calibration.fit import GOOD_GEH, geh
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.views.maps.linkmap import Classes, LinkMap
from netdesign.views.palette import BLUE, FAINT, ORANGE, PALE_BLUE, PALE_ORANGE, TEAL

_COLOURS = (FAINT, BLUE, PALE_BLUE, TEAL, PALE_ORANGE, ORANGE)
_NEAR, _FAR = 15, 40  # percent


def _on_links(network: Network, values: Floats, rank: Floats) -> Floats:
    """By link, the value of its count that ranks highest; NaN where it has none."""
    counts, order = network.counts, np.argsort(rank)
    by_link = np.full(len(network.links) + 1, np.nan)
    by_link[np.c_[counts.link, counts.opposite][order].ravel()] = np.repeat(values[order], 2)
    return by_link[:-1]


def fit_map(network: Network, model: Floats) -> LinkMap:
    """Colour by GEH where all counts are hourly, else by percent. A link shows its worst count."""
    count, hourly = network.counts.volume, geh(network, model)
    error = model - count
    details = {"Count": count, "Model": model, "Model minus count": error}
    if np.isnan(hourly[~np.isnan(model)]).any():
        signed, edges = 100 * error / np.maximum(count, 1e-9), (_NEAR, _FAR)
        near, far, good = f"{_NEAR} to {_FAR} %", f"over {_FAR} %", f"within {_NEAR} %"
    else:
        signed, edges = np.sign(error) * hourly, (int(GOOD_GEH), 2 * int(GOOD_GEH))
        near, far, good = "GEH {} to {}".format(*edges), f"GEH over {edges[1]}", "GEH under 5"
        details["GEH"] = hourly
    rank = np.nan_to_num(np.abs(signed), nan=-1.0)
    shown = {name: _on_links(network, values, rank) for name, values in details.items()}
    signed = _on_links(network, signed, rank)
    band = 3 + np.sign(signed) * np.digitize(np.abs(signed), edges)
    labels = [
        "no count",
        f"too low, {far}",
        f"too low, {near}",
        good,
        f"too high, {near}",
        f"too high, {far}",
    ]
    classes = Classes("Model vs count", labels, _COLOURS, np.nan_to_num(band).astype(int))
    # Counted links are short and few, so all get a width that can be seen.
    width = np.where(np.isnan(signed), 0.0, 1.0)
    return LinkMap(network, classes, width, details=shown, visible=network.links.open)
