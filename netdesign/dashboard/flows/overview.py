"""The Flows page's first view, and what it shows until the network is solved."""

from netdesign.dashboard.widgets.bench import Bench, Canvas
from netdesign.dashboard.widgets.results import show_story
from netdesign.dashboard.widgets.running import asked, best_so_far, solved
from netdesign.equilibrium import assign
from netdesign.model import Network
from netdesign.model.run import Status
from netdesign.studies.task import Outcome, Task, is_large
from netdesign.views.maps.flows import flow_map, plain_map
from netdesign.views.stories.flows import flow_story

_OFFER = ("Find the system optimum", "This is a second solve, which takes at least as long.")


def show_unsolved(bench: Bench) -> None:
    """The flows as they converge, or else the bare links."""
    job = bench.space.jobs.get("equilibrium")
    is_solving = bool(job and job.busy)
    if job and is_solving and (state := best_so_far(job)):
        hint = f"Flows so far, at a relative gap of {state.relative_gap:.1e}."
        bench.show(Canvas(flow_map(state), hint=hint, is_live=True))
    else:
        hint = "The links, without traffic."
        bench.show(Canvas(plain_map(bench.space.network), hint=hint, is_live=is_solving))


def show_overview(bench: Bench, outcome: Outcome, network: Network) -> None:
    untolled = network.with_tolls(0.0) if network.tolls.any() else network
    best = Task(assign, untolled, {"optimum": True})
    with bench.controls:
        wanted = not is_large(network) or asked("optimum", best, *_OFFER)
        optimum = solved("optimum", best) if wanted else None
    settled = optimum.result if optimum and optimum.result.status is not Status.STOPPED else None
    show_story(bench, "flows", outcome, flow_story(outcome.result, settled))
