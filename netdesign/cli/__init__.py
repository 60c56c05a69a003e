"""The `netdesign` command."""

import io
import sys

import typer

from netdesign.cli.app import app
from netdesign.cli.assign import assign
from netdesign.cli.capacity import capacity
from netdesign.cli.check import check
from netdesign.cli.options import command
from netdesign.cli.sequence import sequence
from netdesign.cli.studies import braess, sweep
from netdesign.cli.tolls import tolls
from netdesign.model import InputError

cli = typer.Typer(
    help="Design tolls, capacity and build sequences for roads on which drivers choose routes.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for function in (app, check, assign, tolls, capacity, sequence, sweep, braess):
    cli.command()(command(function))


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits with 2 and a message on standard error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Windows pipe cannot take every name
    try:
        cli(arguments, prog_name="netdesign")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
