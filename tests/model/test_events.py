"""Events, on cases worked out on paper.

A truck takes 2 min a km and a drone 1. Handling takes 1 min a package, parking 2 and service 3.
"""

import numpy as np
import pytest
from pytest import approx

import drmtp_abm as dr
from tests.conftest import ROOT
from tests.towns import town, xy


def event(start_min, end_min=None, **changes):
    return {"at_h": start_min / 60, "until_h": end_min and end_min / 60, **changes}


def resupply(folder, orders, *events, **keys):
    """With the TP at km 4. Undisturbed, an order for km 6 at minute 0 is at the TP at 6, and the drone is
    home at 10. The truck parks from 14 to 16, loads until 17 and delivers at 24."""
    return dr.simulate(town(folder, orders=orders, sites=[4], events=events, **keys))


def trucks_only(folder, orders, *events, **keys):
    """Undisturbed, an order for km 3 at minute 0 is delivered at 10. The truck is in line again at 18."""
    return dr.simulate(town(folder, orders=orders, system="truck_only", events=events, **keys))


def delivered(run):
    return approx(run.packages.delivered_min.tolist())


def test_a_drone_that_has_begun_loading_finishes_its_round_and_then_stands(tmp_path):
    run = resupply(tmp_path, [(6, 0, 1), (6, 2, 1)], event(0.5, 60, grounded=True))
    assert run.packages.left_dc_min.tolist() == approx([1, 61])
    # The truck then comes from km 6: at the TP at 66 + 4, parked at 72, loaded at 73, and 4 + 3 more.
    assert delivered(run) == [24, 80]
    assert run.summary["drone_utilisation"] == approx(20 / (480 - 50))


def test_events_come_before_the_orders_of_their_instant(tmp_path):
    run = resupply(tmp_path, [(6, 0, 1)], event(0, 30, grounded=True))
    assert delivered(run) == [54]


def test_duty_that_resumes_in_the_middle_of_a_round_interrupts_nothing(tmp_path):
    run = resupply(tmp_path, [(6, 0, 1), (6, 3, 1)], event(2, 9, drones=0), event(7, 20, trucks=0))
    assert run.packages.left_dc_min.tolist() == approx([1, 11])
    assert delivered(run) == [25, 25]  # the second is at the TP just as the truck has parked


def test_the_event_that_began_last_holds_and_an_earlier_one_holds_again_afterwards(tmp_path):
    events = (
        event(0, 100, drones=0),
        event(20, 25, drones=1),
        event(20, 25, drones=0),
        event(40, 45, drones=1),
    )
    run = resupply(tmp_path, [(6, 0, 1), (6, 46, 1)], *events)
    assert run.packages.left_dc_min.tolist() == approx([41, 101])


def test_grounded_holds_whatever_drones_says(tmp_path):
    run = resupply(tmp_path, [(6, 0, 1)], event(0, 30, grounded=True), event(10, drones=3))
    assert run.packages.left_dc_min.tolist() == approx([31])


def test_a_truck_that_comes_on_duty_takes_the_oldest_request_and_parks_for_it(tmp_path):
    orders = [(9, 0, 1), (1, 1, 1)]  # the far TP calls at 10, and the near one at 21
    run = dr.simulate(town(tmp_path, orders=orders, sites=[1, 8], events=[event(0, 30, trucks=0)]))
    assert run.packages.on_truck_min[0] == approx(30 + 16 + 2 + 1)


def test_a_truck_off_duty_drives_back_and_parks_and_then_joins_the_line_without_parking_again(tmp_path):
    run = trucks_only(tmp_path, [(3, 0, 1), (3, 5, 1)], event(2, 40, trucks=0))
    assert delivered(run) == [10, 50]
    assert run.summary["truck_utilisation"] == approx((18 + 16) / (480 - 22))
    assert run.summary["cost_per_day"] == approx(8 * 26 + 9 * 0.435)  # standing saves nothing


def test_one_that_comes_on_duty_joins_the_line_at_the_back(tmp_path):
    run = trucks_only(tmp_path, [(3, 20, 1)], event(0, 10, broken=[0]), trucks=2)
    assert run.packages.truck.tolist() == [1]


def test_a_spare_appears_at_the_dc_and_is_paid_until_it_stands(tmp_path):
    run = trucks_only(tmp_path, [(9, 0, 1), (3, 1, 1), (1, 100, 1)], event(5, 6, trucks=2))
    assert (run.packages.truck.tolist(), delivered(run)) == ([0, 1, 0], [22, 15, 106])
    # The spare is on duty at 5, and has parked at 23. They drive 9 + 9, 3 + 3 and 1 km.
    assert run.summary["cost_per_day"] == approx(8 * 26 + 18 / 60 * 26 + 25 * 0.435)
    assert repr(run).startswith("Trucks only: 1 truck\n")


def test_a_spare_drone_costs_its_day_by_the_hour(tmp_path):
    free = {"electricity_cost_per_kwh": 0, "truck_cost_per_km": 0}
    run = resupply(tmp_path, [(6, 0, 1), (6, 100, 1)], event(20, 80, drones=3), **free)
    assert run.summary["cost_per_day"] == approx(8 * 26 + 40 + 30 + 2 * 40 / 8)


@pytest.mark.parametrize("start", [0.5, 3, 7, 8, 10])  # loading, driving, on arrival, serving, and at its end
def test_a_broken_truck_goes_on_from_where_it_stopped(tmp_path, start):
    run = trucks_only(tmp_path, [(3, 0, 1)], event(start, start + 20, broken=[0]))
    assert delivered(run) == [30]
    assert run.summary["truck_km"] == approx(3)
    assert run.summary["truck_utilisation"] == approx((10 + 6) / (480 - 20))


def test_a_broken_truck_stands_at_its_spot_with_its_load(tmp_path):
    scenario = town(tmp_path, orders=[(3, 0, 1)], system="truck_only", events=[event(3, 23, broken=[0])])
    model, seen = dr.DeliveryModel(scenario), []
    for minute in (2, 4, 22, 25):
        model.run_until(minute)
        truck = model.trucks[0]
        seen.append((truck.state, xy(*truck.position)[0], len(truck.cargo)))
    assert seen == [("driving", 0.5, 1), ("broken", 1, 1), ("broken", 1, 1), ("driving", 2, 1)]


def test_lists_of_broken_trucks_are_united(tmp_path):
    events = event(0, 30, broken=[0]), event(5, 20, broken=[1])
    assert delivered(trucks_only(tmp_path, [(3, 10, 1)], *events, trucks=2)) == [30]


def test_a_broken_truck_keeps_its_request_and_its_bay(tmp_path):
    assert delivered(resupply(tmp_path, [(6, 0, 1)], event(8, 38, broken=[0]), trucks=2)) == [54]
    run = trucks_only(
        tmp_path, [(3, 0, 1), (3, 1, 1)], event(0.5, 10.5, broken=[0]), trucks=2, loading_bays=1
    )
    assert run.packages.on_truck_min.tolist() == approx([11, 12])


def test_traffic_changes_a_drive_under_way_and_multiplies_the_hourly_factor(tmp_path):
    # By minute 3 it has done 2 of its 6 minutes, and by 9 another 2.
    assert delivered(trucks_only(tmp_path, [(3, 0, 1)], event(3, 9, traffic=3))) == [14]
    # At half speed it has done 1 by minute 3, and another by 9.
    assert delivered(trucks_only(tmp_path, [(3, 0, 1)], event(3, 9, traffic=3), hourly_traffic=[2])) == [20]


def test_a_jam_that_passes_during_a_breakdown_costs_nothing(tmp_path):
    events = event(3, 23, broken=[0]), event(5, 25, traffic=2)
    assert delivered(trucks_only(tmp_path, [(3, 0, 1)], *events)) == [31]


def test_a_drones_capacity_holds_for_the_loads_that_begin_from_then_on(tmp_path):
    run = resupply(tmp_path, [(6, 0, 6)], event(1, drone_capacity=3), drone_capacity=2)
    assert run.legs.query("vehicle == 'drone' and activity == 'loading'").load.tolist() == [2, 3, 1]
    assert run.scenario.drone_capacity == 2


def test_with_no_drone_on_duty_the_dc_calls_a_truck(tmp_path):
    run = resupply(tmp_path, [(6, 0, 1)], event(0, grounded=True), dc_fallback=True)
    assert delivered(run) == [2 + 1 + 12 + 3]  # it parks, though it is there already
    assert run.packages.iloc[0]["dc_time_min":].tolist() == approx([3, 0, 0, 15])


def test_a_drone_that_is_still_finishing_its_round_does_not_count(tmp_path):
    events = [event(2, grounded=True, dc_fallback=True)]
    run = resupply(tmp_path, [(6, 0, 1), (6, 1, 1)], *events, trucks=2)
    assert run.packages.on_truck_min[1] == approx(2 + 2 + 1)


def test_the_dcs_request_queues_with_the_tps_and_is_withdrawn_when_a_drone_is_back(tmp_path):
    # The truck is busy until 24, so the request of minute 12 waits. It has gone by then.
    run = resupply(tmp_path, [(6, 0, 1), (6, 12, 1)], event(11, 20, grounded=True), dc_fallback=True)
    assert run.packages.drone.tolist() == [0, 0]
    assert "DC" not in set(run.legs.query("vehicle == 'truck'").destination)


def test_a_truck_that_was_sent_to_the_dc_is_free_at_once_if_it_finds_nothing(tmp_path):
    # It is sent at 24, and has parked at 38. The drone has taken the package at 30, and the TP calls at 36.
    run = resupply(tmp_path, [(6, 0, 1), (6, 12, 1)], event(11, 30, grounded=True), dc_fallback=True)
    assert delivered(run) == [24, 38 + 8 + 2 + 1 + 4 + 3]


def test_a_replay_that_can_never_finish_names_its_events(tmp_path):
    with pytest.raises(dr.InputError, match=r"never finish: 1 of .* event 2 \(Storm\).* dc_fallback = true"):
        resupply(tmp_path, [(6, 0, 1)], event(0, 5, traffic=2), event(0, grounded=True))
    with pytest.raises(dr.InputError, match=r"event 1 \(Truck 0 broken\). Give such events an until_h.$"):
        trucks_only(tmp_path, [(3, 0, 1)], event(3, broken=[0]))
    assert delivered(resupply(tmp_path, [(6, 0, 1)], event(0, 60_000, grounded=True))) == [60_024]


def test_with_working_days_an_event_recurs_unless_it_names_a_day(tmp_path):
    orders = [(3, 1440 * day, 1) for day in range(3)]
    run = trucks_only(
        tmp_path, orders, event(0, 5, trucks=0), event(0, 30, trucks=0, day=1), working_days=True
    )
    assert run.packages.delivery_time_min.tolist() == approx([15, 40, 15])


def test_an_event_ends_24_hours_after_the_opening_at_the_latest(tmp_path):
    run = trucks_only(tmp_path, [(3, 0, 1)], event(0, trucks=0), working_days=True)
    assert (delivered(run), run.summary["stable"]) == ([1450], False)


@pytest.mark.parametrize(("change", "home"), [({"trucks": 1}, 65 + 12), ({"broken": [1]}, 90 + 12)])
def test_trucks_off_duty_drive_home_too_and_broken_ones_once_they_are_mended(tmp_path, change, home):
    # Truck 1 is idle at km 6 from 24, when the change begins. Truck 0 loads the last order from 65.
    events = event(0, 10, broken=[0]), event(25, 90, **change)
    run = resupply(tmp_path, [(6, 0, 1), (6, 49, 1)], *events, working_days=True, trucks=2)
    drives = run.legs.query("vehicle == 'truck' and number == 1 and destination == 'DC'")
    assert drives.end_min.tolist() == approx([home])


def test_hours_count_from_the_end_of_the_warm_up(tmp_path):
    keys = {"warmup_h": 3, "duration_h": 4, "iat_min": 2, "drones": 3}
    legs = dr.simulate(town(tmp_path, sites=[2], events=[event(60, 120, grounded=True)], **keys)).legs
    starts = legs.query("vehicle == 'drone' and activity == 'loading'").start_min
    assert starts.between(240, 300, inclusive="left").sum() == 0
    assert starts.between(230, 240).any() and (starts == 300).sum() == 3


@pytest.mark.parametrize("keys", [{}, {"hourly_demand": [1, 3]}, {"working_days": True, "cutoff_h": 5}])
@pytest.mark.parametrize("factor", [0, 0.4, 3])
def test_demand_multiplies_the_rate_and_leaves_the_other_orders(tmp_path, factor, keys):
    calm = town(tmp_path, system="truck_only", trucks=40, iat_min=0.05, warmup_h=0, duration_h=8, **keys)
    counts = []
    for scenario in (calm, calm.replace(events=[{"at_h": 3, "until_h": 6, "demand": factor}])):
        placed = dr.simulate(scenario).packages.placed_min
        counts.append(np.bincount((placed // 60).astype(int), minlength=8))
    usual, found = counts
    assert found[[0, 1, 2, 6, 7]].tolist() == usual[[0, 1, 2, 6, 7]].tolist()
    assert found[3:6].tolist() == approx((factor * usual[3:6]).tolist(), rel=0.13)


def test_storms_take_their_share_of_all_hours_and_have_their_mean_length(tmp_path):
    """The drone is never idle, so the gaps between its legs are the storms, less its round of 2 min."""
    keys = {"storm_share": 0.3, "storm_h": 2, "handling_s": 0, "warmup_h": 0, "duration_h": 3000}
    scenario = town(tmp_path, sites=[1], customer_count=1, iat_min=20, drone_capacity=50, **keys)
    model, states = dr.DeliveryModel(scenario), []
    for _ in range(6000):
        model.run_for(30)
        states.append(model.drones[0].state == "off_duty")
    assert np.mean(states) == approx(0.3, abs=0.04)
    # A storm or a calm ends at the rate 1 / 2 h or 1 / (2 h * 0.7 / 0.3), so they last as this chain says.
    stays = np.mean(np.array(states[1:])[states[:-1]])
    assert stays == approx(0.3 + 0.7 * np.exp(-0.5 * (1 / 2 + 0.3 / 1.4)), abs=0.03)


def test_a_run_starts_in_a_storm_by_chance_and_no_event_lifts_it(tmp_path):
    keys = {"storm_share": 0.25, "warmup_h": 0, "duration_h": 1, "events": [event(0, grounded=False)]}
    scenario, stormy = town(tmp_path, sites=[1], iat_min=1000, **keys), []
    for replication in range(300):
        models = [
            dr.DeliveryModel(scenario.replace(system=s), replication) for s in ("drmtp", "drone_direct")
        ]
        for model in models:
            model.run_for(0.001)
        stormy.append([model.drones[0].state == "off_duty" for model in models])
    assert np.mean(stormy) == approx(0.25, abs=0.07)
    assert all(one == other for one, other in stormy)


@pytest.mark.parametrize(
    ("bad", "keys", "message"),
    [
        ({"grounded": True}, {}, "has no at_h"),
        ({"at_h": 1}, {}, "changes nothing. Give one or more of grounded"),
        ({"at_h": 2, "until_h": 2, "trucks": 1}, {}, "must end after it begins"),
        ({"at_h": 2, "truck": 1}, {}, "unknown key 'truck'. Did you mean 'trucks'"),
        ({"at_h": -1, "trucks": 1}, {}, "at_h that cannot be used. Give a number from 0"),
        ({"at_h": float("nan"), "trucks": 1}, {}, "at_h that cannot be used"),
        ({"at_h": 1, "trucks": 1.5}, {}, "Give a whole number from 0"),
        ({"at_h": 1, "traffic": 0}, {}, "traffic that cannot be used"),
        ({"at_h": 1, "broken": 0}, {}, r"such as \[0, 3\]"),
        ({"at_h": 1, "grounded": "yes"}, {}, "Give true or false"),
        ({"at_h": 1, "day": 0, "trucks": 1}, {}, "set working_days = true"),
        ({"at_h": 30, "trucks": 1}, {"working_days": True}, "name the day"),
        ({"at_h": 1, "demand": 2}, {"orders": [(1, 0, 1)]}, "fit_orders = true"),
        ("storm", {}, "is not a table"),
    ],
)
def test_a_bad_event_is_refused_with_its_number_and_a_remedy(tmp_path, bad, keys, message):
    with pytest.raises(dr.InputError, match=rf"^Event 2 \(events\[1\] = .*{message}"):
        town(tmp_path, events=[event(0, grounded=True), bad], **keys)


def test_a_truck_that_does_not_exist_is_pointed_out(tmp_path):
    with pytest.warns(dr.ResultWarning, match="Event 1 breaks truck 1, but the trucks are numbered 0 to 0"):
        assert delivered(trucks_only(tmp_path, [(3, 0, 1)], event(0, broken=[1]))) == [10]


def test_events_are_frozen_and_saved_and_swept(tmp_path):
    given = [{"at_h": 1, "until_h": 2, "broken": [1, 0]}, {"at_h": 0.1, "dc_fallback": True}]
    scenario = town(tmp_path, sites=[4], trucks=2, iat_min=9, warmup_h=0, duration_h=5, events=given)
    given[0]["broken"].clear()
    with pytest.raises(TypeError, match="never changes"):
        scenario.events[0]["at_h"] = 0
    scenario.save(tmp_path / "day.toml")
    assert len({dr.Scenario.load(tmp_path / "day.toml"), scenario}) == 1
    study = dr.sweep(scenario, events=[[], scenario.events], replications=2, workers=1)
    assert list(study.engines.values()) == ["compiled", "mesa"]
    assert study.table["mean_delivery_h"][2] == dr.simulate(scenario).summary["mean_delivery_h"]


def test_a_stored_scenario_with_every_kind_of_change_opens():
    scenario = dr.Scenario.load(ROOT / "tests" / "samples" / "events-1.toml")
    assert scenario.events[1] == {"at_h": 2.5, "until_h": 3.5, "day": 1, "broken": (0, 3), "traffic": 1.5}
    assert [len(each) for each in scenario.events] == [4, 5, 5]
    assert (scenario.storm_share, scenario.storm_h) == (0.1, 3)


@pytest.mark.parametrize("days", [1, 2, 3])
@pytest.mark.parametrize(("until_min", "hours"), [(None, 8), (180, 3)])
def test_the_last_day_is_paid_and_counted_to_its_close_as_the_others_are(tmp_path, days, until_min, hours):
    orders, keys = [(3, 1440 * day, 1) for day in range(days)], {"working_days": True, "truck_cost_per_km": 0}
    more = trucks_only(tmp_path, orders, event(0, until_min, trucks=2), **keys).summary
    fewer = trucks_only(tmp_path, orders, event(0, until_min, trucks=1), **keys, trucks=2).summary
    assert more["cost_per_day"] == approx((8 + hours) * 26)
    assert fewer["truck_utilisation"] == approx(18 / (2 * 480 - 60 * hours))


def test_an_event_that_would_begin_after_the_end_changes_no_figure(tmp_path):
    late = trucks_only(tmp_path, [(3, 0, 1)], event(60, trucks=3), event(70, broken=[0]))
    assert late.summary == trucks_only(tmp_path, [(3, 0, 1)]).summary


def test_a_change_before_the_first_day_opens_is_refused(tmp_path):
    model = dr.DeliveryModel(town(tmp_path, orders=[(3, 500, 1)], sites=[2], working_days=True))
    with pytest.raises(dr.InputError, match=r"Call run_until\(500\) first"):
        model.change(grounded=True, hours=1)
