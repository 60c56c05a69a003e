"""Take away the toll points that do not pay their running cost."""

import numpy as np

from netdesign.tolls.methods.gradient import descend
from netdesign.tolls.problem import Problem
from netdesign.tolls.trial import TollTrial, paying_flow

_MOST_TRIED = 8  # groups at each step, those that raise least first
_PATIENCE = 3  # steps without a gain, since some points only pay together


def shed_points(problem: Problem, trial: TollTrial) -> None:
    """Drop one group of links after another, the least missed first, and price the rest again."""
    waited = 0
    while trial.scheme.groups > 1 and waited < _PATIENCE:
        scheme, leader = trial.scheme, problem.leader
        raised = scheme.by_group(scheme.total(paying_flow(trial.state)) * trial.prices).sum(axis=1)
        fewer = [
            problem.evaluate(*scheme.without(group, trial.prices), trial)
            for group in np.argsort(raised, kind="stable")[:_MOST_TRIED]
        ]
        fewer = [descend(problem, t, 12) for t in sorted(fewer, key=problem.net)[:3]]
        points, trial = trial.points, descend(problem, min(fewer, key=problem.net), 30)
        waited = waited + (trial.points < points) if problem.leader is leader else 0
