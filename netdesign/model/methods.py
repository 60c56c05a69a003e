"""The one declaration of a method, which the pages, the command line and `auto` all read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from netdesign.model.errors import InputError

Problem = TypeVar("Problem")
Solve = TypeVar("Solve")


def _always_applies(_problem: object) -> None:
    return None


@dataclass(frozen=True)
class Method(Generic[Problem, Solve]):
    """A method's name, what it needs, what it guarantees, and the function that runs it."""

    name: str  # as `--method` takes it
    title: str
    needs: str
    guarantee: str
    solve: Solve
    obstacle: Callable[[Problem], str | None] = _always_applies  # why it does not apply, or None


def find_method(
    methods: Sequence[Method[Problem, Solve]], name: str, problem: Problem
) -> Method[Problem, Solve]:
    """The named method. If it is unknown or does not apply, an error that says why."""
    for method in methods:
        if method.name == name:
            if obstacle := method.obstacle(problem):
                raise InputError(f"The method {name} does not apply here: {obstacle}.")
            return method
    names = ", ".join(method.name for method in methods)
    raise InputError(f"There is no method {name!r}. Choose from {names}.")
