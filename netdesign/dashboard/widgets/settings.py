"""Widgets whose values live in the workspace, and so survive a change of page or a reload."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from netdesign.dashboard.state.session import workspace
from netdesign.dashboard.state.workspace import GAPS
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.model.methods import Method


def _fitted(value: Any, default: Any, options: dict[str, Any]) -> Any:
    """A stored value, made to suit a widget whose choices or limits may have changed since."""
    if "options" in options:
        allowed = list(options["options"])
        if isinstance(default, list):
            return [item for item in value if item in allowed]
        return value if value in allowed else default
    if value is None:
        return default
    if isinstance(default, bool) or not isinstance(value, int | float):
        return value
    low, high = options.get("min_value"), options.get("max_value")
    value = value if low is None else max(value, low)
    value = value if high is None else min(value, high)
    return float(value) if default is None else type(default)(value)


def _starting_at(widget: Callable[..., Any], value: Any, options: dict[str, Any]) -> dict[str, Any]:
    """The argument that gives a widget its first value.

    Setting it in the session state is not enough: the browser misses that if the run is cut short.
    """
    if widget in (st.selectbox, st.radio):
        return {"index": None if value is None else list(options["options"]).index(value)}
    if widget in (st.segmented_control, st.pills, st.multiselect):
        return {"default": value}
    return {"value": value}


def setting(widget: Callable[..., Any], label: str, name: str, default: Any, **options: Any) -> Any:
    """Show a widget such as `st.slider` for the setting `name`, and return its value.

    Give choices as `options=`. A default of None makes a number input that may stay empty.
    """
    space = workspace()
    value = _fitted(space.get(name, default), default, options)
    if default is None and widget is st.number_input:
        options["value"] = None
    if widget is st.segmented_control:
        options["required"] = True
    shown = bound(
        widget, label, f"{name}:{space.loads}", value, partial(space.set, name), **options
    )
    return default if shown is None else shown


def bound(
    widget: Callable[..., Any],
    label: str,
    key: str,
    current: Any,
    store: Callable[[Any], None],
    /,
    **options: Any,
) -> Any:
    """A widget that shows a value kept elsewhere, and passes each change to `store`."""
    current = tuple(current) if widget is st.slider and isinstance(current, list) else current
    if key in st.session_state and st.session_state[key] != current:
        st.session_state[key] = current
    else:
        options |= _starting_at(widget, current, options)
    return widget(label, key=key, on_change=lambda: store(st.session_state[key]), **options)


def method_setting(
    name: str, methods: Sequence[Method[Any, Any]], problem: object, label: str = "Method"
) -> str:
    """Choose among the declared methods, with what the chosen one needs and guarantees."""
    by_name = {method.name: method for method in methods}
    titles = {method.name: method.title for method in methods}
    chosen = setting(
        st.selectbox, label, name, methods[0].name, options=by_name, format_func=titles.get
    )
    method = by_name[chosen]
    if obstacle := method.obstacle(problem):
        st.warning(literal(f"This method does not apply here: {obstacle}."))
    else:
        needs, guarantee = (
            f"{text[:1].upper()}{text[1:].removesuffix('.')}."
            for text in (method.needs, method.guarantee)
        )
        st.caption(literal(f"Needs: {needs}\nGuarantee: {guarantee}"))
    return str(chosen)


def time_limit_setting(name: str, default: float = 30.0, label: str = "Time limit (s)") -> float:
    explanation = "At this limit the search ends with the best answer found so far."
    limits = {"min_value": 1.0, "max_value": 3600.0, "step": 5.0, "format": "%g"}
    return float(setting(st.number_input, label, name, default, help=explanation, **limits))


def gap_setting(network: Network, label: str = "Relative gap") -> None:
    """The gap of every run on a large network."""
    explanation = (
        "The precision of the equilibrium: the share of all travel cost that drivers could still "
        "save by changing routes. A smaller gap takes longer. A gain smaller than about ten times "
        "this share of the total cost may be only numerical error."
    )
    space, options = workspace(), {"format_func": "{:.0e}".format, "help": explanation}
    key, keep = f"{label}:{space.loads}", partial(space.set, "gap")
    bound(st.selectbox, label, key, space.gap(network), keep, options=GAPS, **options)
