"""What the scenario editor's tools share."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import streamlit as st

from netdesign.dashboard.state.session import change, workspace
from netdesign.dashboard.widgets.bench import Canvas
from netdesign.dashboard.widgets.text import literal
from netdesign.model import Network
from netdesign.studies.scenarios import Edit
from netdesign.studies.task import fingerprint
from netdesign.views.maps.linkmap import Halo, LinkMap
from netdesign.views.palette import PURPLE
from netdesign.views.tables import cell_text

Tool = Callable[[Network, LinkMap], Canvas]  # shows its controls, and returns the map to work on
NUMBER: dict[str, Any] = {"format": "%g", "min_value": 0.0}


def apply_edit(edit: Edit) -> None:
    change(edit.label, lambda project: project.edit(edit))


def link_canvas(picture: LinkMap, selected: int | None = None) -> Canvas:
    """A map on which a click chooses the link to edit."""
    ids = picture.network.links.ids
    if selected is not None:
        picture = picture.replace(
            halos=[Halo("selected", PURPLE, np.array([selected])), *picture.halos]
        )
    return Canvas(
        picture, lambda link: workspace().set("edited_link", ids[link]), hint="Click a link."
    )


def edit_form(
    subject: str,
    fields: Mapping[str, tuple[str, Any]],
    make: Callable[[str, dict[str, Any]], Edit],
    choices: tuple[str, ...] = (),
) -> None:
    """Inputs with one Apply. A field has a label and a value: a number, or a list of `choices`.

    `make` gets the edit's label and the fields that were changed.
    """
    key = f"edit {subject} {fields} {fingerprint(workspace().network)}"

    def submit() -> None:
        typed = {name: st.session_state[f"{key} {name}"] for name in fields}
        changed = {name: value for name, value in typed.items() if value != fields[name][1]}
        what = ", ".join(
            f"{fields[name][0]} to {_said(fields[name][0], value)}"
            for name, value in changed.items()
        )
        if changed:
            apply_edit(make(f"{subject}, set {what}", changed))

    with st.form("edit", border=False):
        grid = st.grid(2, min_column_width=120, gap="xsmall", vertical_alignment="bottom")
        for name, (label, value) in fields.items():
            if isinstance(value, list):
                grid.multiselect(
                    literal(label), choices, value, key=f"{key} {name}", placeholder="None"
                )
            else:
                step = float(f"{value / 10:.1g}") or 0.5
                grid.number_input(
                    literal(label), value=value, key=f"{key} {name}", step=step, **NUMBER
                )
        st.form_submit_button("Apply", type="primary", width="stretch", on_click=submit)


def _said(label: str, value: float | list[str]) -> str:
    if isinstance(value, list):
        return " and ".join(value) or "none"
    return cell_text(value, label, workspace().network, 3)
