"""The choice of one class or one time of day."""

from typing import Any

import streamlit as st

from netdesign.dashboard.widgets.settings import setting
from netdesign.model import Classes, Network, Times
from netdesign.views.focus import Focus


def pick_row(name: str, table: Classes | Times, *, or_all: bool = True) -> int | None:
    """The position of a class or a time of day, kept by id in the setting `name`. None is all."""
    ids = table.ids.tolist()
    if len(ids) < 2:
        return None if or_all or not ids else 0
    label, whole = (
        ("Class", "All classes") if isinstance(table, Classes) else ("Time of day", "Whole day")
    )
    look: dict[str, Any] = {"options": [""] * or_all + ids, "format_func": lambda id_: id_ or whole}
    chosen = setting(st.selectbox, label, name, look["options"][0], **look)
    return ids.index(chosen) if chosen else None


def pick_focus(network: Network, *, or_all: bool = True) -> Focus:
    """A row of two boxes, where the network has several classes or times of day."""
    with st.container(horizontal=True, gap="xsmall"):
        return Focus(
            pick_row("shown_class", network.classes, or_all=or_all),
            pick_row("shown_time", network.times, or_all=or_all),
        )
