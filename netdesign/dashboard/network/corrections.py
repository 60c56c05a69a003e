"""The import step: what the reader understood, each item with a control to change it."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from netdesign.dashboard.network.draft import Draft
from netdesign.dashboard.widgets.road_types import edit_road_types
from netdesign.dashboard.widgets.text import literal
from netdesign.formats.choosing.kinds import missing_columns
from netdesign.formats.files.code_pages import CODE_PAGES
from netdesign.formats.meaning.columns import FIELDS
from netdesign.formats.options import CHOICES, Setting, TableReport
from netdesign.model.road_types import FIELDS as ROAD_FIELDS
from netdesign.model.road_types import RoadType, with_typical
from netdesign.views.stories.network_check import KINDS, SETTINGS, setting_text, unused_columns

_ENCODINGS = ("utf-8", *CODE_PAGES, "cp1250", "cp1253", "cp1254")
_OFFERED: dict[str, tuple[Any, ...]] = {
    **CHOICES,
    **dict.fromkeys(("capacity_per_lane", "two_way", "through_zones"), (True, False)),
    "crs": ("EPSG:4326", "local"),
    "encoding": _ENCODINGS,
}
_NUMBERS = {"toll_weight": 0.0, "distance_weight": 0.0, "period_hours": 0.25}  # with their least
_USUAL_COLUMNS = {"links": 10, "nodes": 5, "demand": 3}  # the first so many of FIELDS
_MORE_COLUMNS = ("direction", "one_way", "toll", "allowed_uses", "car_access", "peak_factor")
_NONE = ""


def _control(
    draft: Draft, widget: Any, label: str, name: str, apply: Callable[[Any], None], **options: Any
) -> None:
    key = f"import {name} {draft.revision}"
    widget(label, key=key, on_change=lambda: apply(st.session_state[key]), **options)


def _settings(draft: Draft) -> dict[str, Setting]:
    """What was settled, what was chosen even if it failed, and what an error asks about."""
    reading, found = draft.reading, {}
    for name in SETTINGS:
        is_asked = f"--{name.replace('_', '-')}" in str(reading.error)
        if name in reading.settings:
            found[name] = reading.settings[name]
        elif (chosen := getattr(draft.options, name)) is not None:
            found[name] = Setting(chosen, "your choice")
        elif is_asked or (name == "encoding" and "not valid" in str(reading.error)):
            found[name] = Setting(None, "please choose")
    return found


def show_settings(draft: Draft) -> None:
    if not (settings := _settings(draft)):
        return
    st.subheader("How the files were read", anchor=False)
    for name, setting in settings.items():
        _show_setting(draft, name, setting)
    if flags := draft.flags():
        st.caption("The same corrections on the command line:")
        st.code(flags, language=None, wrap_lines=True)
        st.button("Undo corrections", on_click=draft.undo_corrections)


def _show_setting(draft: Draft, name: str, setting: Setting) -> None:
    def apply(value: Any) -> None:
        draft.correct(**{name: None if value == _NONE else value})

    label, value = f"{SETTINGS[name]} :gray[· {literal(setting.reason)}]", setting.value
    if (least := _NUMBERS.get(name)) is not None:
        options = {
            "value": float(value or least),
            "min_value": min(least, value or least),
            "format": "%g",
        }
        step = 0.5 if name == "period_hours" else 0.01
        _control(draft, st.number_input, label, name, apply, step=step, **options)
    elif name == "car_uses":
        _control(draft, st.text_input, label, name, apply, value=value)
    else:
        found = {"matrix": draft.reading.matrices, "lookup": draft.reading.lookups}
        offered = list(found[name] if name in found else _OFFERED[name])
        value = _NONE if value is None else value
        offered = offered if value in offered else [value, *offered]
        _control(
            draft,
            st.selectbox,
            label,
            name,
            apply,
            options=offered,
            index=offered.index(value),
            format_func=lambda item: setting_text(name, None if item == _NONE else item),
            accept_new_options=name in ("crs", "encoding"),
            help="Or type a code, such as EPSG:3735." if name == "crs" else None,
        )


def needs_road_types(draft: Draft) -> bool:
    """Whether the reading stopped at blanks that defaults can fill."""
    return draft.reading.error is not None and any(draft.reading.blanks.values())


def show_road_types(draft: Draft) -> None:
    """The defaults for each of the file's road types, in the columns that have blanks."""
    reading, chosen = draft.reading, draft.options.road_types
    if not reading.blanks and not chosen:
        return
    table = {name: chosen.get(name, RoadType()) for name in reading.road_types}
    fields = [name for name in ROAD_FIELDS if name in reading.blanks]
    is_asked = needs_road_types(draft)
    box = st.expander("Defaults by road type", expanded=is_asked or bool(chosen))
    with box, st.form(f"road types {draft.revision}", border=False):
        st.caption("They fill only what your table leaves blank. Capacity is in vehicles per hour.")
        edited = edit_road_types(table, f"road type table {draft.revision}", fields)
        with st.container(horizontal=True):
            apply = st.form_submit_button("Use these", type="primary" if is_asked else "secondary")
            typical = bool(set(fields) & set(ROAD_FIELDS[:3])) and st.form_submit_button(
                "Fill with typical values", help="Round figures for each class of road. Check them."
            )
    if apply or typical:
        edited = with_typical(edited, fields) if typical else edited
        draft.correct(road_types={name: road for name, road in edited.items() if str(road)})
        st.rerun()


def show_tables(draft: Draft) -> None:
    """Every table with its first rows, its kind and its columns."""
    if draft.reading.tables:
        st.subheader("Tables and columns", anchor=False)
    tables = sorted(draft.reading.tables, key=lambda table: table.kind == "ignore")
    for position, table in enumerate(tables):
        missing = missing_columns(table.kind, set(table.columns))
        needs_help = draft.reading.error is not None and (bool(missing) or not table.kind)
        title = literal(f"{table.name}: {KINDS[table.kind]}")
        with st.expander(title, expanded=needs_help or table.name in draft.touched):
            if table.preview:
                first = pd.DataFrame(table.preview).iloc[:, :40]
                titles = {str(at): title for at, title in enumerate(table.header[:40])}
                st.dataframe(first.rename(columns=str), hide_index=True, column_config=titles)
            if unused := unused_columns(table):
                st.caption(literal(f"Not used: {unused}."))
            if not table.kind:
                st.caption("Choose the type of this table, and then its columns.")
            if table.fixed:
                st.caption("The file format defines this table.")
            else:
                _choose(draft, position, table, missing if draft.reading.error else [])


def _choose(draft: Draft, position: int, table: TableReport, missing: list[str]) -> None:
    def set_kind(kind: str) -> None:
        draft.touched.add(table.name)
        draft.correct(tables={**draft.options.tables, table.name: kind})

    def column_setter(name: str) -> Callable[[str], None]:
        def apply(title: str) -> None:
            draft.touched.add(table.name)
            others = {n: t for n, t in draft.options.columns.items() if not t or t != title}
            draft.correct(columns={**others, name: title})

        return apply

    kinds = [kind for kind in KINDS if kind or not table.kind]
    fields = list(FIELDS.get(table.kind, ()))
    usual = fields[: _USUAL_COLUMNS.get(table.kind, len(fields))]
    if table.kind == "links":
        usual += ["alpha", "beta", "directed", *(_MORE_COLUMNS if unused_columns(table) else ())]
    titles = [_NONE, *dict.fromkeys(table.header)]
    with st.container(horizontal=True):
        options = {"options": kinds, "index": kinds.index(table.kind), "format_func": KINDS.get}
        _control(
            draft, st.selectbox, "Table type", f"kind {position}", set_kind, width=175, **options
        )
        for name in dict.fromkeys([*usual, *table.columns]):
            _control(
                draft,
                st.selectbox,
                f":red[{literal(name)} (needed)]" if name in missing else literal(name),
                f"column {position} {name}",
                column_setter(name),
                options=titles,
                index=titles.index(table.columns.get(name, _NONE)),
                format_func=lambda title: title or "(none)",
                width=175,
            )
