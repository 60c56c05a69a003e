"""netdesign sweep and netdesign braess"""

import ast
import json
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from typing import Annotated, Any

from typer import Option

from netdesign.cli.options import Solving, number_list
from netdesign.cli.output import run_and_print
from netdesign.cli.source import Source
from netdesign.model import InputError
from netdesign.studies import sweeps
from netdesign.studies.braess import find_braess_links
from netdesign.studies.task import Task
from netdesign.views.stories.explain import braess_story
from netdesign.views.stories.sweeps import sweep_story


@contextmanager
def dask_executor(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: pip install ".[cluster]" in the checkout.'
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        if not client.scheduler_info()["workers"]:
            raise InputError(f"The Dask scheduler at {scheduler} has no workers.")
        yield client.get_executor(pure=False)


def _options(text: str) -> dict[str, Any]:
    """JSON, or a Python dict, whose single quotes pass through Windows' shells."""
    for parse in (json.loads, ast.literal_eval):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            if isinstance(options := parse(text), dict):
                return options
    raise InputError(f"""--options takes an object, such as "{{'coin': 0.1}}", not {text!r}.""")


def sweep(
    source: Source,
    solving: Solving,
    over: Annotated[str, Option(help=", ".join(sweeps.OVER))],
    values: Annotated[
        str, Option(metavar="V,V", help="Budgets, numbers of toll points, or demand factors.")
    ],
    options: Annotated[str, Option(metavar="JSON", help="Further options of the design.")] = "{}",
    baseline: Annotated[
        str | None, Option(metavar="SOURCE", help="Compare with this network at each demand level.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Solve for many budgets, numbers of toll points or demand levels. --time-limit is for each."""
    asked = {"over": over, "values": number_list(values, "--values"), "options": _options(options)}
    other = replace(source, sources=[baseline]).read() if baseline else None
    task = Task(sweeps.sweep, source.read(), asked | {"baseline": other})
    with dask_executor(scheduler) as executor:
        run_and_print(task, solving, sweep_story, _points, executor=executor)


def _points(result: sweeps.SweepResult) -> dict[str, Any]:
    return {"points": [asdict(point) for point in result.points]}


def braess(source: Source, solving: Solving) -> None:
    """Find the links whose closure would reduce travel time."""
    task = Task(find_braess_links, source.read())
    run_and_print(task, solving, braess_story, lambda result: {"braess_links": result.link_ids})
