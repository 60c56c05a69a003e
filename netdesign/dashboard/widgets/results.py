"""A result on the bench: its sentence and figures, its maps, then charts, tables and downloads."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from netdesign.dashboard.widgets.bench import Bench
from netdesign.dashboard.widgets.downloads import download, network_zip, show_downloads
from netdesign.dashboard.widgets.focus import pick_focus
from netdesign.dashboard.widgets.region_check import show_region_check
from netdesign.dashboard.widgets.settings import setting
from netdesign.dashboard.widgets.tableview import show_table
from netdesign.dashboard.widgets.text import bullets, literal, unbroken
from netdesign.dashboard.widgets.window import room
from netdesign.studies.reproduce import recipe
from netdesign.studies.task import Outcome, Task
from netdesign.views.focus import WHOLE
from netdesign.views.story import AFTER, BEFORE, CHANGE, Figure, Maps, Story

_SWITCH = {BEFORE: "Before", AFTER: "After", CHANGE: "Change"}
_BESIDE, _BESIDE_TALL = 4, 8  # figures


def _show_figures(figures: Sequence[Figure], columns: int) -> None:
    if not figures:
        return
    grid = st.grid(columns, min_column_width=120, gap="xsmall")
    for figure in figures:
        colour = "gray" if figure.neutral else "green" if figure.change.startswith("-") else "red"
        change = f":{colour}-badge[{literal(figure.change)}]" * bool(figure.change)
        label, cell = literal(figure.label), grid.container(gap=None)
        with cell.container(horizontal=True, gap="xxsmall", vertical_alignment="center"):
            st.metric(label, literal(figure.value), label_visibility="collapsed", width="content")
            st.markdown(change, help=literal(figure.explanation) or None, width="content")
        cell.caption(label)  # a metric would cut its own label short


def show_summary(bench: Bench, sentence: str) -> DeltaGenerator:
    """The answer in a box beside the map. Returns the box."""
    box = bench.summary.container(border=True, gap="xsmall")
    box.markdown(f"**{literal(unbroken(sentence))}**")
    return box


def sum_up(bench: Bench, story: Story) -> DeltaGenerator:
    """The headline, the first note and the first figures in that box; the rest under the map."""
    beside = _BESIDE_TALL if room().height > 700 else _BESIDE
    with (box := show_summary(bench, story.headline)):
        for note in story.notes[:1]:
            st.markdown(f":small[:orange[:material/info: {literal(note)}]]")
        _show_figures(story.figures[:beside], 2)
    with bench.under:
        for note in story.notes[1:]:
            st.info(literal(note), icon=":material/info:")
        _show_figures(story.figures[beside:], 4)
    return box


def pick_map(bench: Bench, name: str, maps: Maps) -> str:
    """The switch over the map, kept in the setting `name`. It starts on the first of the maps."""
    names = [*(each for each in _SWITCH if each in maps), *(m for m in maps if m not in _SWITCH)]
    if len(names) == 1:
        return names[0]
    options: dict[str, Any] = {"options": names, "format_func": lambda n: _SWITCH.get(n, n)}
    with bench.bar:
        first = next(iter(maps))
        return str(
            setting(
                st.segmented_control, "Map", name, first, label_visibility="collapsed", **options
            )
        )


def show_maps(bench: Bench, slot: str, story: Story, more: Maps | None = None) -> None:
    """One of the story's maps, or of `more` that only the page has."""
    maps = {**story.maps, **(more or {})}
    name = pick_map(bench, f"{slot}_map", maps)
    if story.focused and name in story.focused(WHOLE):
        with bench.controls:
            maps |= story.focused(pick_focus(story.result.equilibrium.network))
    bench.show(maps[name]())


def _show_recipe(task: Task) -> None:
    steps = recipe(task)
    st.code(steps.python, "python", wrap_lines=True)
    st.code(steps.command, "bash", wrap_lines=True)
    for name, network in steps.files.items():
        download(f"Input file {name}", name, partial(network_zip, network))


def _show_tabs(slot: str, story: Story, task: Task) -> None:
    network = story.result.equilibrium.network
    tables = {**story.tables, "All links": story.links}
    names = [*{**story.charts, **tables}, "Method", "Reproduce"]
    names.sort(key=lambda name: name != story.first_tab)
    tabs = st.tabs(names, key=f"{slot} tabs {names}", on_change="rerun")
    for name, tab in zip(names, tabs, strict=True):
        if not tab.open:
            continue
        with tab:
            if name in story.texts:
                st.markdown(literal(story.texts[name]))
            if name in story.charts:
                st.plotly_chart(story.charts[name](), key=f"{slot} chart {name}", alt=name)
            if name in tables:
                show_table(tables[name], network)
            elif name == "Reproduce":
                _show_recipe(task)
            elif name == "Method":
                facts = {"Method": story.method, "Guarantee": story.guarantee, **story.assumptions}
                facts["Run"] = f"{story.result.status}, after {story.result.seconds:.2f} s"
                st.markdown(
                    "\n".join(f"- **{literal(k)}:** {literal(v)}" for k, v in facts.items())
                )


def show_details(
    bench: Bench, slot: str, outcome: Outcome, story: Story, tabs: DeltaGenerator | None = None
) -> None:
    """All that follows the map. The charts and tables may be given another place."""
    if notes := outcome.task.network.notes:
        title = f"Notes on how the files were read ({len(notes)})"
        bench.under.expander(title, icon=":material/fact_check:").markdown(bullets(notes))
    show_region_check(story.result.equilibrium.network)
    with tabs or st.container():
        _show_tabs(slot, story, outcome.task)
    with st.container(horizontal=True):
        show_downloads(slot, outcome, story)


def show_story(bench: Bench, slot: str, outcome: Outcome, story: Story) -> None:
    sum_up(bench, story)
    show_maps(bench, slot, story)
    show_details(bench, slot, outcome, story)
