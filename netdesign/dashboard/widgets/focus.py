"""The choice of one class or one time of day."""

import streamlit as st

from netdesign.dashboard.widgets.settings import setting
from netdesign.model import Classes, Network, Times
from netdesign.views.focus import Focus


def pick_row(
    name: str, table: Classes | Times, *, or_all: bool = True, width: int | None = None
) -> int | None:
    """The position of a class or a time of day, kept by id in the setting `name`. None is all.

    With `width` the box stands in a row, without its label.
    """
    ids = table.ids.tolist()
    if len(ids) < 2:
        return None if or_all or not ids else 0
    label, whole = (
        ("Class", "All classes") if isinstance(table, Classes) else ("Time of day", "Whole day")
    )
    options = [""] * or_all + ids
    look = {"width": width, "label_visibility": "collapsed"} if width else {}
    chosen = setting(
        st.selectbox,
        label,
        name,
        options[0],
        options=options,
        format_func=lambda id_: id_ or whole,
        **look,
    )
    return ids.index(chosen) if chosen else None


def pick_focus(network: Network, *, or_all: bool = True) -> Focus:
    return Focus(
        pick_row("shown_class", network.classes, or_all=or_all, width=140),
        pick_row("shown_time", network.times, or_all=or_all, width=140),
    )
