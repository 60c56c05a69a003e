"""The maps that several pages share."""

from dataclasses import replace

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.views.maps.linkmap import Classes, LinkMap
from netdesign.views.palette import BLUE, DIVERGING, GREY, RISING
from netdesign.views.tables import delay_share, flow_parts, headings, volume_over_capacity
from netdesign.views.words import capacity_unit, flow_unit

MEASURES = ("V/C", "Flow", "Delay")
CLASS_SPLIT = (
    "Flows by class are not unique: classes can swap between routes of equal cost. This is one "
    "possible split."
)


def round_edge(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    decade = 10.0 ** np.floor(np.log10(value))
    steps = decade * np.array([1.0, 2.0, 5.0, 10.0])
    return float(steps[np.argmin(np.abs(np.log(steps / value)))])


def _names(network: Network) -> dict[int, str]:
    """The links' names, where they are so few that all fit on the map."""
    names = network.links.name
    return {link: name for link, name in enumerate(names) if name} if len(names) <= 8 else {}


def plain_map(network: Network) -> LinkMap:
    """The links alone, for a network that is not solved."""
    links, units = network.links, network.units
    details = {
        f"Capacity ({capacity_unit(network)})": links.capacity,
        f"Free-flow time ({units.time_label})": links.free_flow_time,
    }
    classes = Classes(
        "", ["open link", "closed or not built"], [BLUE, GREY], (~links.open).astype(int)
    )
    return LinkMap(
        network,
        classes,
        details=details,
        visible=np.ones(len(links), dtype=bool),
        labels=_names(network),
    )


def has_capacities(network: Network) -> bool:
    """False where a file gives every link the capacity 1, which then only scales the delay."""
    return bool((network.links.capacity != 1).any())


def flow_of(state: Equilibrium, user_class: int | None) -> Floats:
    """The flow of one class, or of all."""
    return state.flow if user_class is None else state.class_flow[user_class]


def _of_class(picture: LinkMap, user_class: int | None) -> LinkMap:
    """Marks a map whose widths are those of one class."""
    if user_class is None:
        return picture
    network, name = picture.network, picture.network.classes.ids[user_class]
    return picture.replace(
        width_title=f"{name} {picture.width_title}",
        visible=picture.visible & network.allowed[user_class]
        if picture.visible is not None
        else None,
        caption=CLASS_SPLIT
        + f" Links that ban {name} are hidden." * (name in network.links.banned),
    )


def traffic_map(network: Network, state: Equilibrium | None) -> LinkMap:
    """Congestion if the network is solved, and else its bare links."""
    return flow_map(state) if state else plain_map(network)


def flow_map(state: Equilibrium, measure: str = "V/C", user_class: int | None = None) -> LinkMap:
    """Width by flow, and colour by one of MEASURES. V/C gives way to delay if it means nothing."""
    network, flow, titles = state.network, flow_of(state, user_class), headings(state.network)
    ratio, delay = volume_over_capacity(state), 100 * delay_share(state)
    if measure == "Flow" or (measure == "V/C" and not has_capacities(network) and len(flow) < 20):
        step = round_edge(flow.max() / 5) if flow.any() else 1.0
        edges = [step * part for part in (1, 2, 3, 4)]
        classes = Classes.cut(titles["flow"], flow, edges, RISING)
    elif measure == "Delay" or not has_capacities(network):
        classes = Classes.cut("Delay (% of travel time)", delay, (5, 15, 30, 50), RISING)
    else:
        title = "Volume / capacity (V/C)" + " at the busiest time" * (len(network.times) > 1)
        classes = Classes.cut(title, np.nan_to_num(ratio), (0.5, 0.75, 0.9, 1), RISING)
    columns = {
        "flow": state.flow,
        "volume_over_capacity": ratio,
        "time": state.time,
        **flow_parts(state),
    }
    details = {titles[name]: values for name, values in columns.items() if name != "pce_flow"}
    title = f"flow ({flow_unit(network)})"
    shown = {"details": details, "visible": network.links.open, "labels": _names(network)}
    return _of_class(LinkMap(network, classes, flow, title).replace(**shown), user_class)


def padded(flow: Floats, size: int) -> Floats:
    """Flows of a network to which links have since been added."""
    return np.pad(flow, (0, size - len(flow)))


def on_network(state: Equilibrium, network: Network) -> Equilibrium:
    """The same flows on a network that has more links at its end, for drawing only."""
    more, parts = len(network.links) - len(state.flow), state.flow_parts
    parts = None if parts is None else np.pad(parts, ((0, 0), (0, 0), (0, more)))
    return replace(state, network=network, flow=np.pad(state.flow, (0, more)), flow_parts=parts)


def difference_map(
    scenario: Equilibrium,
    baseline: Equilibrium,
    names: tuple[str, str] = ("scenario", "baseline"),
    user_class: int | None = None,
) -> LinkMap:
    """The change in flow, scenario minus baseline. One network may have more links at its end."""
    network = max(scenario.network, baseline.network, key=lambda network: len(network.links))
    size, unit = len(network.links), flow_unit(network)
    after, before = (padded(flow_of(state, user_class), size) for state in (scenario, baseline))
    change = after - before
    change[np.abs(change) < 1e-7 * max(after.max(), before.max())] = 0.0
    # One closed link would otherwise dwarf the detours that the map is there to show.
    widest = float(np.quantile(np.abs(change), 0.99 if size > 200 else 1.0) or np.abs(change).max())
    large = round_edge(widest / 3) if widest else 1.0
    title = f"Flow, {names[0]} minus {names[1]} ({unit})"
    classes = Classes.cut(title, change, (-large, -large / 10, large / 10, large), DIVERGING)
    details = {f"Flow, {names[1]}": before, f"Flow, {names[0]}": after, "Change": change}
    visible = ~network.links.potential | (after > 0) | (before > 0)
    width_title = f"change in flow ({unit})"
    picture = LinkMap(
        network, classes, change, width_title, widest, details=details, visible=visible
    )
    return _of_class(picture, user_class)
