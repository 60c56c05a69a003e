import threading

import pytest

from netdesign import (
    InputError,
    design_capacity,
    design_tolls,
    find_braess_links,
    plan_sequence,
    read_network,
    sweep,
)
from netdesign.dashboard.state import jobs
from netdesign.dashboard.state.jobs import Job, Queue
from netdesign.model.run import Abandoned, Run
from netdesign.studies.task import Task


def started(queue, work, results):
    job = Job("key", work, lambda _job, value: results.append(value), queue)
    job.start()
    return job


def test_jobs_wait_their_turn_under_a_limit_and_can_leave_the_line(monkeypatch):
    monkeypatch.setattr(jobs, "MOST_WAITING", 2)
    queue, results, running, go = Queue(1), [], threading.Event(), threading.Event()
    first = started(queue, lambda _: running.set() or go.wait(), results)
    running.wait()
    second, third, fourth = (started(queue, lambda _, n=n: n, results) for n in (2, 3, 4))
    assert (first.place, second.place, third.place) == (None, 1, 2)
    assert "2 runs are waiting" in fourth.error
    second.stop()
    assert second.done.is_set() and third.place == 1
    go.set()
    third.done.wait()
    assert results == [True, 3]


def test_an_error_ends_the_job_with_its_message():
    def fail(_progress):
        raise InputError("no links")

    job = started(Queue(1), fail, [])
    assert job.done.wait(60) and job.error == "no links"


def test_a_whole_sweep_is_stopped_when_the_hour_is_up_and_keeps_what_it_has(monkeypatch):
    monkeypatch.setattr(jobs, "MOST_SECONDS", 0.0)
    city, results = read_network("nine-node"), []
    task = Task(sweep, city, {"over": "toll-count", "values": [*range(2, 18)], "time_limit": 3600})
    started(Queue(1), task.solve, results).done.wait()
    assert results[0].status == "stopped" and results[0].points[0].cost
    assert results[0].points[-1].note == "The sweep was stopped before this value."


def stopped_in_work_that_must_finish(monkeypatch, objective):
    """A stopped job, the results, what lets its work finish, and a sign that its work has ended."""
    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0.01)
    queue, results = Queue(1), []
    running, go, ended = threading.Event(), threading.Event(), threading.Event()

    def work(progress):
        run = Run(None, progress)
        run.report("Solving", objective=objective)
        running.set()
        try:
            while not go.wait(0.01):
                run.keep_alive()
        finally:
            ended.set()
        return "best"

    job = started(queue, work, results)
    following = started(queue, lambda _: "next", results)
    running.wait()
    job.stop()
    assert following.done.wait(60) and not job.busy
    return job, results, go, ended


def test_a_run_stopped_before_its_first_answer_frees_the_queue_and_ends(monkeypatch):
    job, results, _, ended = stopped_in_work_that_must_finish(monkeypatch, None)
    assert ended.wait(60) and job.abandoned and results == ["next"]


def test_a_stopped_run_hands_in_its_best_answer_after_the_page_is_free(monkeypatch):
    job, results, go, _ = stopped_in_work_that_must_finish(monkeypatch, 5.0)
    go.set()
    assert job.done.wait(60) and not job.abandoned and results == ["next", "best"]


def test_a_stopped_run_that_takes_too_long_over_its_answer_is_given_up(monkeypatch):
    monkeypatch.setattr(jobs, "FINISHING_SECONDS", 0.05)
    job, results, _, ended = stopped_in_work_that_must_finish(monkeypatch, 5.0)
    assert ended.wait(60) and job.done.wait(60) and job.abandoned and results == ["next"]


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        (design_tolls, {"count": 3}),
        (design_capacity, {}),
        (plan_sequence, {"congested": True, "budget": 100}),
        (find_braess_links, {}),
        (sweep, {"over": "demand", "values": [1, 2, 3]}),
    ],
)
def test_every_solver_can_be_abandoned_after_a_stop(solver, options, monkeypatch):
    monkeypatch.setattr("netdesign.model.run._HEARTBEAT_SECONDS", 0.0)
    calls = []

    def progress(step):
        calls.append(step)
        if len(calls) > 1:
            raise Abandoned
        return True

    with pytest.raises(Abandoned):
        solver(read_network("river-city"), progress=progress, **options)
    assert calls[-1].stage != "Done"
