"""The list of commands."""

import sys

import typer

from netdesign.cli.app import app
from netdesign.cli.appraise import appraise
from netdesign.cli.assign import assign
from netdesign.cli.build import build
from netdesign.cli.calibration import calibrate, trips
from netdesign.cli.capacity import capacity
from netdesign.cli.check import check
from netdesign.cli.cut import cut
from netdesign.cli.options import command
from netdesign.cli.sequence import sequence
from netdesign.cli.studies import braess, sweep
from netdesign.cli.terminal import say
from netdesign.cli.tolls import tolls
from netdesign.model import InputError
from netdesign.studies.command_line import ESCAPED, unescaped

cli = typer.Typer(
    help="Design tolls, capacity and build sequences for roads on which drivers choose routes.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for function in (
    app,
    check,
    build,
    trips,
    calibrate,
    assign,
    tolls,
    capacity,
    sequence,
    appraise,
    sweep,
    braess,
    cut,
):
    cli.command()(command(function))


def run(arguments: list[str] | None) -> None:
    given = sys.argv[1:] if arguments is None else arguments
    if given[:1] == [ESCAPED]:
        arguments = list(map(unescaped, given[1:]))
    try:
        cli(arguments, prog_name="netdesign")
    except InputError as error:
        say(f"Error: {error}")
        sys.exit(2)
