"""netdesign assign"""

from typing import Annotated

from typer import Option

from netdesign import equilibrium
from netdesign.cli.options import Solving
from netdesign.cli.output import run_and_print
from netdesign.cli.source import Source
from netdesign.studies.task import Task
from netdesign.views.stories.flows import flow_story


def assign(
    source: Source,
    solving: Solving,
    optimum: Annotated[bool, Option("--optimum", help="Find the system optimum instead.")] = False,
) -> None:
    """Find the user equilibrium: the flows at which no driver has a cheaper route."""
    task = Task(equilibrium.assign, source.read(), {"optimum": optimum})
    run_and_print(task, solving, flow_story)
