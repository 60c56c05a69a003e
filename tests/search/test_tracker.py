import pytest

from netdesign.model.run import Run
from netdesign.search.tracker import Tracker


def test_it_keeps_the_best_design_and_the_best_bound():
    tracker = Tracker(Run(), "guess")
    for design, objective, bound in (("a", 9.0, 2.0), ("b", 5.0, 4.0), ("c", 7.0, 3.0)):
        tracker.consider(design, objective)
        tracker.prove(bound)
    assert (tracker.best, tracker.lower_bound) == ("b", 4.0)
    assert tracker.within(0.21) and not tracker.within(0.19)
    assert tracker.conclude(3.9)["lower_bound"] == 3.9


@pytest.mark.parametrize(
    ("halt", "stall", "exact", "status"),
    [
        (False, False, False, "converged"),
        (False, True, False, "stalled"),
        (True, True, False, "time limit"),
        (True, False, True, "converged"),
    ],
)
def test_a_limit_counts_only_if_it_cut_work_short(halt, stall, exact, status):
    tracker = Tracker(Run(1e-9))
    with tracker.searching(), tracker.run.unhurried():
        tracker.run.check()
    if halt:
        with tracker.searching():
            tracker.run.check()
    if stall:
        tracker.stall("No further.")
    assert tracker.conclude(1.0, exact=exact)["status"] == status


def test_at_most_half_of_the_limit_is_kept_back():
    run = Run(1000)
    run.keep_back(100)
    assert 800 < run.seconds_left <= 900
    run.keep_back(5000)
    assert 400 < run.seconds_left <= 500
