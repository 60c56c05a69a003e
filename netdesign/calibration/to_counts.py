"""The entry to calibration: adjust the trips, and judge the result on counts that it never saw."""

from collections import deque
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from netdesign.calibration.adjust import WORKING_GAP, adjusted
from netdesign.calibration.fit import (
    Fit,
    count_shares,
    counted_flows,
    exceed_capacity,
    fit_of,
    roads_of,
)
from netdesign.calibration.gravity import CHECKED, FITTED, gravity, with_trips
from netdesign.calibration.result import CalibrationResult
from netdesign.equilibrium import TIGHT_GAP, Equilibrium, Solver
from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats, Ints
from netdesign.model.checks import check_network, check_number
from netdesign.model.errors import listing
from netdesign.model.run import Progress, Run

MOST_COUNTS = 5000
FOLDS = 5
_FEW_ROADS = 20
_FAR = 0.3  # of the trip ends


def calibrate(
    network: Network,
    *,
    folds: int = FOLDS,
    seed: int = 0,
    check_only: bool = False,
    gap: float = TIGHT_GAP,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> CalibrationResult:
    """Adjust the network's trips to its counts, and keep them close to what they were.

    The counted roads are dealt at random into `folds` groups, and each group is predicted by a
    calibration to the others; 0 skips that. `check_only` compares, and leaves the trips alone.
    A network without trips first gets those of the gravity model.
    """
    _check(network, folds, seed, gap)
    run = Run(time_limit, progress)
    run.report("Finding the equilibrium")
    notes: list[str] = []
    if not network.demand.routed.any():
        made = gravity(network, check=run.keep_alive)
        network, notes = made.network, list(made.notes)
    counts, roads = network.counts, roads_of(network)
    fixed = network.with_elasticity(0.0) if len(network.responsive) and not check_only else network
    prior = Solver().solve(fixed, gap=max(gap, WORKING_GAP / 10), halted=run.keep_alive)
    best, left_out = prior, np.full(len(counts), np.nan)
    if not check_only:
        shares = count_shares(prior, counts)
        for best in adjusted(prior, shares, counts.volume, roads, run.halted):
            run.report("Adjusting the trips", objective=_rmse(best))
        left_out = _left_out(prior, shares, roads, min(folds, int(roads.max()) + 1), seed, run)
    if not check_only:
        network = with_trips(network, network.demand.replace(volume=best.trips))
    run.report("Checking the answer")
    checked = network.replace(estimated=False)
    state = Solver(best).solve(checked, gap=gap, halted=run.keep_alive)
    result = CalibrationResult(
        status=run.status,
        method="check" if check_only else "calibration",
        baseline=state if check_only else prior,
        equilibrium=state,
        objective=_rmse(state),
        lower_bound=None,
        history=tuple(run.history),
        seconds=run.seconds,
        left_out=left_out,
    )
    return _with_notes(result, notes + _doubts(result, roads))


def _check(network: Network, folds: int, seed: int, gap: float) -> None:
    check_network(network)
    check_number("The gap", gap, positive=True)
    check_number("The seed", seed)
    counts = network.counts
    if folds != 0 and not 2 <= folds <= 20:
        raise InputError(f"The folds must be from 2 to 20, or 0 for none; they are {folds}.")
    if not len(counts):
        raise InputError(
            "There are no counts. Add a count.csv with the columns link_id and count, or with "
            "x_coord, y_coord, direction and count."
        )
    if len(counts) > MOST_COUNTS:
        raise InputError(f"There are {len(counts):,} counts, past the limit of {MOST_COUNTS:,}.")
    for extreme in (counts.volume.min(), counts.volume.max()):
        check_number("Each count", float(extreme))
    if not counts.volume.any():
        raise InputError("The counts are all 0, so there is nothing to compare the model with.")


def _rmse(state: Equilibrium) -> float:
    fit = fit_of(state.network, counted_flows(state))
    return fit.rmse_percent if fit else 0.0


def _left_out(
    prior: Equilibrium, shares: csr_array, roads: Ints, folds: int, seed: int, run: Run
) -> Floats:
    """Each fold starts again from the prior, and chooses its own weights and its own end."""
    counts, flows = prior.network.counts, np.full(len(roads), np.nan)
    dealt = np.random.default_rng(seed).permutation(int(roads.max()) + 1)[roads]
    for fold in range(folds if folds > 1 else 0):
        run.report(f"Testing on held-out counts, {fold + 1} of {folds}")
        unseen, states = dealt % folds == fold, deque([prior], maxlen=1)
        if counts.volume[~unseen].any():
            seen = np.where(unseen, np.nan, counts.volume)
            states += adjusted(prior, shares, seen, roads, run.halted)
        if run.halted():
            break
        flows[unseen] = counted_flows(states[0])[unseen]
    return flows


def _doubts(result: CalibrationResult, roads: Ints) -> list[str]:
    network, notes = result.equilibrium.network, []
    counts, left_out = network.counts, result.left_out_fit
    if exceed_capacity(network):
        notes.append(
            "Most counts are far above their road's capacity. If they are for a day, read the "
            "network for a day too (--period-hours 10), or give the counts of one hour."
        )
    if (unused := (result.modelled == 0) & (counts.volume > 0)).any():
        ids = list(dict.fromkeys(network.links.ids[counts.link[unused]]))
        notes.append(
            f"No route uses some counted links ({listing(ids)}). Calibration cannot correct that: "
            "check the speeds and the zones' connectors there."
        )
    if roads.max() + 1 < _FEW_ROADS:
        notes.append(
            f"Few roads are counted ({roads.max() + 1}), so the fit is not a reliable test."
        )
    if left_out and any(note.startswith(FITTED) for note in network.notes):
        notes.append(
            "These trips were calibrated before. If that was to the same counts, none was truly "
            "held out, and the fit on them looks better than it is."
        )
    if left_out and left_out.counts == len(counts) and _is_worse(left_out, result.prior_fit):
        notes.append("On the held-out counts, calibration does no better than the prior trips.")
    if result.moved.trip_ends > _FAR:
        notes.append(
            f"Trip ends changed by {100 * result.moved.trip_ends:.0f} %, which is a large change. "
            "Check that the counts and the trips are for the same period, and check the trip "
            "rates."
        )
    return notes


def _is_worse(fit: Fit, prior: Fit) -> bool:
    return fit.rmse_percent > max(prior.rmse_percent, 1.0)


def _with_notes(result: CalibrationResult, notes: list[str]) -> CalibrationResult:
    """The network keeps a line on its fit, which every later result then shows."""
    state, fit, unseen = result.equilibrium, result.fit, result.left_out_fit
    is_check = result.moved.pairs == 0
    line = f"{CHECKED} against" if is_check else f"{FITTED} to"
    line += f" {fit.counts:,} count{'s' * (fit.counts > 1)}: RMSE {fit.rmse_percent:.1f} %"
    line += f", and {unseen.rmse_percent:.1f} % on held-out counts." if unseen else "."
    outdated = (CHECKED,) if is_check else (CHECKED, FITTED)
    kept = [note for note in state.network.notes if not note.startswith(outdated)]
    network = state.network.replace(notes=(*kept, line))
    return replace(result, equilibrium=replace(state, network=network), notes=tuple(notes))
