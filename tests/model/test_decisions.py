"""Policies that choose the truck, its load and whether to wait, on cases worked out on paper."""

import functools
import random

import pytest

import drmtp_abm as dr
from drmtp_abm.scenario import SYSTEMS
from tests.study.small import city
from tests.towns import town


def delivered(folder, orders, **keys):
    return dr.simulate(town(folder, orders=orders, **keys)).packages.delivered_min.tolist()


@pytest.mark.parametrize(
    ("policy", "trucks"),
    [("closest", [0, 0, 0]), ("longest_idle", [0, 1, 0]), (lambda tp, idle: idle[-1], [1, 1, 1])],
)
def test_which_idle_truck_answers(tmp_path, policy, trucks):
    scenario = town(
        tmp_path, orders=[(5, 60 * n, 1) for n in range(3)], sites=[4], trucks=2, truck_choice=policy
    )
    assert dr.simulate(scenario).packages.truck.tolist() == trucks


def test_between_them_the_two_dispatch_policies_decide_every_tour(tmp_path):
    asked = []
    policy = lambda _, options: asked.append(1) or options[0]  # noqa: E731
    orders = [((n % 4, n % 3), 4 * n, 1) for n in range(60)]
    run = dr.simulate(
        city(tmp_path, orders=orders, truck_choice=policy, truck_dispatch=policy, patience_min=1e6)
    )
    assert len(asked) == len(run.legs.query("vehicle == 'truck' and activity == 'loading'")) > 20


def nearest_first(truck, queue):
    return [min(queue, key=lambda package: truck.minutes_to(package.customer))]


def test_what_a_truck_leaves_at_the_dc_goes_with_the_next_at_once(tmp_path):
    keys = {"system": "truck_only", "trucks": 2, "truck_loading": nearest_first}
    run = dr.simulate(town(tmp_path, orders=[(6, 0, 1), (2, 0, 1)], **keys))
    assert (run.packages.truck.tolist(), run.packages.delivered_min.tolist()) == ([1, 0], [16, 8])


def test_what_it_leaves_at_a_tp_calls_another(tmp_path):
    # Both are at the TP at 8. Truck 0 has parked at 18 and takes one; truck 1 is called then, and has at 28.
    keys = {"sites": [4], "trucks": 2, "truck_loading": nearest_first}
    assert delivered(tmp_path, [(8, 0, 1), (5, 0, 1)], **keys) == [28 + 1 + 8 + 3, 18 + 1 + 2 + 3]


def test_an_overdue_package_is_loaded_whatever_the_policy(tmp_path):
    # A near order comes every 10 min, and takes the truck just that long.
    orders = [(9, 0, 1), *((1, 10 * n, 1) for n in range(20))]
    run = dr.simulate(
        town(tmp_path, orders=orders, system="truck_only", truck_loading=nearest_first, patience_min=45)
    )
    assert run.packages.left_dc_min[0] == 52


@pytest.mark.parametrize(
    ("policy", "left_dc"),
    [
        pytest.param(
            lambda truck, load: len(load) < 2, [12, 12, 161], id="for a second package, or the patience"
        ),
        pytest.param(
            lambda truck, load: load[0].placed_min + 15 - truck.model.time, [17, 17, 116], id="15 min"
        ),
        pytest.param(lambda truck, load: 1e-12, [62, 62, 161], id="for ever, a moment at a time"),
        pytest.param(lambda truck, load: 0, [1, 11, 101], id="not at all"),
    ],
)
@pytest.mark.parametrize(
    ("system", "key"),
    [("truck_only", "truck_waiting"), ("drmtp", "drone_waiting"), ("drone_direct", "drone_waiting")],
)
def test_a_vehicle_waits_for_more(tmp_path, system, key, policy, left_dc):
    orders = [(1, 0, 1), (1, 10, 1), (1, 100, 1)]
    run = dr.simulate(town(tmp_path, orders=orders, sites=[1], system=system, drone_share=1, **{key: policy}))
    assert run.packages.left_dc_min.tolist() == left_dc
    waits = run.legs.query("activity == 'waiting'")
    assert run.summary[f"{key[:5]}_wait_h_per_day"] == pytest.approx(
        (waits.end_min - waits.start_min).sum() / 60
    )


def test_a_truck_waits_at_a_tp_and_no_other_is_called_meanwhile(tmp_path):
    keys = {"sites": [4], "trucks": 2, "truck_waiting": lambda truck, load: len(load) < 2}
    run = dr.simulate(town(tmp_path, orders=[(5, 0, 1), (5, 30, 1)], **keys))
    assert (run.packages.on_truck_min.tolist(), set(run.legs.query("vehicle == 'truck'").number)) == (
        [38, 38],
        {0},
    )


def test_a_full_drone_does_not_wait(tmp_path):
    run = dr.simulate(
        town(tmp_path, orders=[(5, 0, 3)], sites=[4], drone_capacity=3, drone_waiting=lambda *_: True)
    )
    assert run.packages.left_dc_min.tolist() == [3, 3, 3]


@pytest.mark.parametrize("system", ["drmtp", "truck_only", "rendezvous"])
def test_routing_sees_the_packages_if_it_names_them(tmp_path, system):
    def largest_first(times, packages, truck):
        assert packages[0] == () and truck in truck.model.trucks
        return [0, *sorted(range(1, len(times)), key=lambda stop: -len(packages[stop]))]

    def as_before(times, scale=2, packages="mine"):
        assert (scale, packages) == (2, "bound")
        return list(range(len(times)))

    keys = {"system": system, "sites": [1]}
    first, last, _ = delivered(tmp_path, [(2, 0, 1), (6, 0, 2)], routing=largest_first, **keys)
    assert first - last == 8 + 3
    first, last, _ = delivered(
        tmp_path, [(2, 0, 1), (6, 0, 2)], routing=functools.partial(as_before, packages="bound"), **keys
    )
    assert last - first == 8 + 3


@pytest.mark.parametrize(
    ("key", "policy", "message"),
    [
        ("truck_choice", lambda tp, trucks: None, "Return one of the trucks"),
        ("truck_choice", lambda tp: None, r"Let it take \(tp, trucks\)"),
        ("truck_loading", lambda truck, queue: [], "one or more of the packages.*set truck_waiting"),
        ("truck_loading", lambda truck, queue: queue * 2, "each once"),
        ("truck_waiting", lambda truck, load: None, "Return the minutes to wait"),
        ("drone_waiting", lambda drone, load: float("nan"), "Return the minutes to wait"),
        ("routing", lambda times, stops: [0], "arguments named packages and truck"),
    ],
)
def test_a_wrong_answer_names_its_remedy(tmp_path, key, policy, message):
    with pytest.raises(dr.InputError, match=message):
        delivered(tmp_path, [(5, 0, 1)], sites=[4], **{key: policy})


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("system", SYSTEMS)
def test_no_policy_starves_a_package_or_stalls_the_run(tmp_path, system, seed):
    """They always put off the oldest, and wait for as long as they are let."""
    rng = random.Random(seed)
    orders = [((rng.randrange(4), rng.randrange(4)), 12 * n, rng.randint(1, 2)) for n in range(100)]
    newest, wait = (lambda _, queue: queue[-1:]), (lambda *_: rng.choice([True, 1e-9, 1e9, 3]))
    policies = {
        "drone_loading": newest,
        "truck_loading": newest,
        "truck_waiting": wait,
        "drone_waiting": wait,
    }
    policies |= dict.fromkeys(["truck_choice", "truck_dispatch"], lambda _, options: options[-1])
    run = dr.simulate(city(tmp_path, orders=orders, system=system, patience_min=30, **policies))
    assert run.summary["in_system"] == 0
    assert run.packages.delivery_time_min.max() < 240 and (run.legs.activity == "waiting").any()
