import threading

from netdesign import InputError, read_network, sweep
from netdesign.dashboard.state import jobs
from netdesign.dashboard.state.jobs import Job, Queue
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
    assert results[0].points[-1].note == "The sweep was stopped first."
