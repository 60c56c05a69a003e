"""The `netdesign` command."""

import sys

import typer

from netdesign.cli.app import app
from netdesign.cli.terminal import guard_streams


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits with 2 and a message on standard error."""
    guard_streams()
    given = sys.argv[1:] if arguments is None else arguments
    if given[:1] == ["app"]:  # the port need not wait for the solvers that the others import
        alone = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
        alone.command()(app)
        alone(given[1:], prog_name="netdesign app")
    else:
        from netdesign.cli.commands import run

        run(arguments)
