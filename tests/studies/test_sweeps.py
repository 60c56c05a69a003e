import json
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor

import pytest
from distributed import Client, LocalCluster

from netdesign import InputError, Status, design_capacity, design_tolls, read_network, sweep
from netdesign.cli import main
from netdesign.views.stories.sweeps import sweep_story
from tests.full_model import full_network
from tests.networks import braess

COUNTS = {"over": "toll-count", "values": [1, 2, 3, 4, 5, 6], "options": {"rule": "greedy"}}


@pytest.fixture(scope="module")
def local():
    return sweep(read_network("nine-node"), **COUNTS)


def test_each_point_is_the_single_run(local):
    one, two = (design_tolls(read_network("nine-node"), count=k, rule="greedy") for k in (1, 2))
    assert local.points[0].cost == one.objective
    # A point keeps a smaller count's answer if that is better, be it by a last bit.
    assert local.points[1].cost == min(one.objective, two.objective)
    costs = [point.cost for point in local.points]
    assert costs == sorted(costs, reverse=True) and local.objective == costs[-1]
    network = read_network("braess")
    budgets = sweep(network, over="budget", values=[60, 0], options={"tolerance": 0.2})
    assert [point.cost for point in budgets.points] == pytest.approx(
        [552, design_capacity(network, budget=60, tolerance=0.2).objective]
    )


def test_closing_the_cross_road_holds_up_only_at_middling_demand():
    closed = braess().with_links(closed=[0, 0, 0, 1, 0])
    low, middle = sweep(closed, over="demand", values=[1 / 6, 1], baseline=braess()).points
    assert (low.cost, low.baseline_cost) == pytest.approx((55.5, 31))
    assert (middle.cost, middle.baseline_cost) == pytest.approx((498, 552))


def test_a_point_without_an_answer_says_why_and_keeps_the_rest():
    first, second = sweep(read_network("motorway"), over="demand", values=[1, 3]).points
    assert first.cost > 0 and second.cost is None and "do not fit" in second.note


def test_with_responsive_trips_the_gain_is_told_in_money():
    base = full_network(0, ("classes", "response"))
    wider = base.with_links(capacity=1.2 * base.links.capacity)
    result = sweep(wider, over="demand", values=[1], baseline=base)
    story = sweep_story(result)
    (gain,) = story.tables["Runs"]["Welfare gain (money units per period)"]
    assert gain == pytest.approx(result.welfare.gain) and "the welfare gain is" in story.headline


def test_a_stop_keeps_the_points_so_far():
    result = sweep(read_network("nine-node"), **COUNTS, progress=lambda step: step.iteration > 0)
    assert result.status is Status.STOPPED and result.points[0].cost and not result.points[-1].cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"over": "weather", "values": [1]}, "one of budget"),
        ({"over": "demand", "values": []}, "1 to 200 values"),
        ({"over": "demand", "values": [-1]}, "zero or more"),
        ({"over": "budget", "values": [1], "options": {"coin": 1}}, "no option 'coin'"),
        ({"over": "toll-count", "values": [9]}, "only 5 links"),
    ],
)
def test_bad_requests_name_their_cause(options, message):
    with pytest.raises(InputError, match=message):
        sweep(braess(), **options)


def test_a_process_pool_gives_the_same_points(local):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert sweep(read_network("nine-node"), **COUNTS, executor=pool).points == local.points


def test_a_dask_cluster_gives_the_same_points_also_when_a_worker_is_killed(local, capsys):
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        killed = []

        def kill_a_busy_worker(_step):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed:
                killed.append(client.run(os.getpid, workers=busy[:1])[busy[0]])
                os.kill(killed[0], signal.SIGKILL)

        executor = client.get_executor(pure=False)
        result = sweep(
            read_network("nine-node"), **COUNTS, executor=executor, progress=kill_a_busy_worker
        )
        assert killed and result.points == local.points

        command = "sweep nine-node --over toll-count --values 1,2 --json --scheduler"
        with pytest.raises(SystemExit, match="0"):
            main([*command.split(), cluster.scheduler_address, "--options", '{"rule": "greedy"}'])
    printed = json.loads(capsys.readouterr().out)["points"]
    assert [point["cost"] for point in printed] == [point.cost for point in local.points[:2]]


def test_the_headline_follows_the_order_of_the_values_and_names_a_peak():
    closed = braess().with_links(closed=[0, 0, 0, 1, 0])
    result = sweep(closed, over="demand", values=[1 / 6, 1, 2], baseline=braess())
    assert sweep_story(result).headline.endswith(
        "goes from -79 % to 0 %. It is highest at 100 %: 9.8 %."
    )
