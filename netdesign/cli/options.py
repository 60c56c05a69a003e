"""Groups of options that several commands share, each written once as a dataclass."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from netdesign.equilibrium import TIGHT_GAP
from netdesign.model import InputError
from netdesign.studies.command_line import split


@dataclass(frozen=True)
class Solving:
    gap: Annotated[float, Option(help="Relative gap of the reported equilibrium.")] = TIGHT_GAP
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Stop after this time, and return the best result so far."),
    ] = None
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the results and the designed network here.")
    ] = None
    json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Give typer the fields of each dataclass parameter as options of their own."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(function).parameters.values():
        if is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
        else:
            flat.append(parameter)
    for group in groups.values():
        flat += inspect.signature(group).parameters.values()

    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{k: values.pop(k) for k in inspect.signature(group).parameters})
        function(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    run.__name__, run.__doc__ = function.__name__, function.__doc__
    return run


def id_list(text: str) -> list[str]:
    """`3,7,12` as ids. An id with a comma in it goes in double quotes."""
    return split(text)[0]


def number_list(text: str, flag: str) -> list[float]:
    """`1,2.5,4` as numbers."""
    try:
        return [float(part) for part in id_list(text)]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not {text!r}.") from None


def number_map(text: str, flag: str) -> dict[str, float]:
    """`3=1.5,7=2` as a number for each id."""
    try:
        entries = [part.rsplit("=", 1) for part in id_list(text)]
        return {name.strip(): float(value) for name, value in entries}
    except ValueError:
        raise InputError(f"{flag} takes ID=NUMBER,ID=NUMBER, not {text!r}.") from None
