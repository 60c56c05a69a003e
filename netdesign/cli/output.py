"""Run a task from the command line, and print or write what it found."""

import json
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from rich import box
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table

from netdesign.cli.costs import costs_file
from netdesign.cli.options import Solving
from netdesign.cli.out_folder import OutFolder
from netdesign.cli.terminal import announce_compiling, console, say
from netdesign.compiled import COMPILING
from netdesign.equilibrium import Equilibrium, size
from netdesign.equilibrium.warmup import start_warming
from netdesign.model import Network
from netdesign.model.arrays import Objects
from netdesign.model.run import Progress, Step
from netdesign.studies.reproduce import recipe
from netdesign.studies.task import Task, is_large
from netdesign.views import words
from netdesign.views.report import report
from netdesign.views.story import Story
from netdesign.views.tables import cell_text, headings

_JSON_COLUMNS = ("link_id", "from_node_id", "to_node_id", "flow", "time", "toll", "added_capacity")
_ALL = "all"  # the one class of a network that lists none
_MOST_ROWS = 25


def get_ready() -> None:
    """Have the solver compiled, with a bar. If anything has to be, now or later, say so once."""
    announce_compiling()
    start_warming()
    errors, bar = console(errors=True), ProgressBar(total=1.0, width=60)
    with Live(bar, console=errors, transient=True, redirect_stderr=False):
        COMPILING.wait(tick=lambda: bar.update(COMPILING.share))


@contextmanager
def live_progress() -> Iterator[Progress]:
    """A status line on standard error. The first Ctrl-C stops the run and keeps its best answer."""
    errors, interrupted = console(errors=True), threading.Event()
    get_ready()
    usual = signal.getsignal(signal.SIGINT)

    def interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    status = Spinner("dots", "Starting", style="status.spinner")
    # Redirected, standard error would pass the guard on it.
    with Live(status, console=errors, refresh_per_second=10, transient=True, redirect_stderr=False):

        def progress(step: Step) -> bool:
            best = "" if step.objective is None else f", best {words.number(step.objective, 7)}"
            status.update(text=errors.render_str(f"{step.stage}: {step.seconds:.0f} s{best}"))
            return interrupted.is_set()

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield progress
        finally:
            signal.signal(signal.SIGINT, usual)


def print_table(title: str, table: pd.DataFrame, network: Network) -> None:
    more = f"and {len(table) - _MOST_ROWS:,} more rows" if len(table) > _MOST_ROWS else None
    shown = Table(
        title=title, caption=more, box=box.SIMPLE_HEAD, title_justify="left", pad_edge=False
    )
    titles = [headings(network).get(str(name), str(name)) for name in table.columns]
    for heading, (_, values) in zip(titles, table.items(), strict=True):
        numeric = pd.api.types.is_numeric_dtype(values)
        shown.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in table.head(_MOST_ROWS).itertuples(index=False):
        shown.add_row(*(cell_text(*cell, network) for cell in zip(row, titles, strict=True)))
    console().print(shown)


def _as_json(story: Story) -> dict[str, Any]:
    result = story.result
    state, gains = result.equilibrium, result.welfare
    columns = [name for name in _JSON_COLUMNS if name in story.links]
    links = story.links[columns].to_dict("records")
    return {
        "status": str(result.status),
        "method": result.method,
        "seconds": result.seconds,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "total_time": result.equilibrium.total_time,
        "relative_gap": result.equilibrium.relative_gap,
        "trips": float(state.trips.sum()),
        "welfare_gain": gains and gains.gain,
        "user_gain": gains and _by_id(state.network.classes.ids, gains.user_gain[:, None])[0],
        "notes": [*result.equilibrium.network.notes, *result.notes],
        "links": [link | more for link, more in zip(links, _link_parts(state), strict=True)],
    }


def _by_id(ids: Objects, table: ArrayLike) -> list[dict[str, float]]:
    """Each column of a table that has a row for each id, or one row for all traffic."""
    names = ids.tolist() or [_ALL]
    return [dict(zip(names, values, strict=True)) for values in np.transpose(table).tolist()]


def _link_parts(state: Equilibrium) -> list[dict[str, Any]]:
    """For each link, its traffic by class and by time of day."""
    network, times = state.network, state.network.times.ids
    parts = {
        "pce_flow": state.pce_flow.tolist(),
        "class_flow": _by_id(network.classes.ids, state.class_flow),
    }
    if len(times):
        parts["time_flow"] = _by_id(times, [part.flow for part in state.by_time])
        parts["time_pce_flow"] = _by_id(times, [part.pce_flow for part in state.by_time])
        parts["time_travel_time"] = _by_id(times, [part.time for part in state.by_time])
        parts["time_toll"] = _by_id(times, network.tolls)
    return [dict(zip(parts, values, strict=True)) for values in zip(*parts.values(), strict=True)]


def _print(story: Story) -> None:
    out, result = console(), story.result
    out.print(story.headline, style="bold", end="\n\n")
    facts = {figure.label: f"{figure.value} {figure.change}" for figure in story.figures}
    facts["Objective"] = words.number(result.objective, 10)
    if result.lower_bound is not None:
        facts["Lower bound"] = words.number(result.lower_bound, 10)
    facts["Method"] = f"{story.method}: {result.status} after {result.seconds:.2f} s"
    facts["Guarantee"] = story.guarantee
    grid = Table.grid(padding=(0, 2))
    for fact in facts.items():
        grid.add_row(*fact)
    out.print(grid)
    for title, table in list(story.tables.items())[:1]:
        out.print()
        print_table(title, table, result.equilibrium.network)


def run_and_print(
    task: Task,
    solving: Solving,
    tell: Callable[[Any], Story],
    more_json: Callable[[Any], Mapping[str, Any]] | None = None,
    exports: Callable[[Story], dict[str, bytes]] = Story.files,
    **unrecorded: Any,
) -> None:
    """Solve, with the common options added. `tell` and `more_json` get the result."""
    options = {**task.options, "gap": solving.gap}
    if is_large(task.network) and solving.gap < (quicker := size.fitting_gap(task.network)):
        say(
            f"Note: With {len(task.network.demand):,} pairs, a gap of {solving.gap:g} takes long. "
            f"--gap {quicker:.0e} is much quicker."
        )
    if solving.time_limit is not None:
        options["time_limit"] = solving.time_limit
    task = replace(task, options=options)
    for note in task.network.notes:
        say(f"Note: {note}")
    with live_progress() as progress:
        result = task.solve(progress, **unrecorded)
    story = tell(result)
    for note in story.notes:
        say(f"Note: {note}")
    if solving.json:
        print(json.dumps(_as_json(story) | dict(more_json(result) if more_json else {})))
    else:
        _print(story)
    if solving.out:
        folder = OutFolder(solving.out)
        steps = recipe(task, folder.is_taken)
        files = exports(story) | costs_file(result) | steps.zips()
        folder.write(files | {"report.html": report(story, task, steps)})
