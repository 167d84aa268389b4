"""Random events in every system: the past never changes, and no package is lost."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import drmtp_abm as dr
from drmtp_abm.scenario import SYSTEMS
from drmtp_abm.simulation.model import rerun
from tests.model.test_copies import OwnLaunches, OwnMeetings, OwnResupply
from tests.model.test_own_systems import EveryHour
from tests.model.test_shuttles import VANS
from tests.own_systems import MIXED
from tests.study.small import city


class FirstCome(dr.DroneResupply):
    """It has a list of idle trucks of which the model knows nothing."""

    def __init__(self, model):
        super().__init__(model)
        self.mine, self.idle_trucks = self.idle_trucks, []

    def truck_requested(self, tp):
        self.send(self.mine.pop(), tp) if self.mine else self.requests.append(tp)

    def truck_free(self, truck):
        self.send(truck, self.requests.popleft()) if self.requests else self.mine.append(truck)

    def send_home(self, truck):
        pass


OWN = (OwnResupply, OwnMeetings, OwnLaunches, EveryHour, FirstCome)
FLEETS = [
    *({"system": each} for each in (*SYSTEMS, *OWN)),
    MIXED,
    VANS | {"extra": {"vans": 2, "van_load": 9}},
]
RULES = {
    "working_days": True,
    "loading_bays": 1,
    "keep_loading": True,
    "truck_capacity": 4,
    "truck_loading": "sector",
    "truck_waiting": "min_load",
    "drone_waiting": "min_load",
    "truck_dispatch": "teamwork",
    "drone_loading": "lookahead",
    "hourly_traffic": [1, 1.7, 0.8],
    "travel_cv": 0.2,
    "service_cv": 0.2,
    "battery_kwh": 1.5,
    "dc_fallback": True,
    "storm_share": 0.2,
}
SEEDS = range(8)
EACH_FLEET = pytest.mark.parametrize(
    "fleet", FLEETS, ids=lambda keys: getattr(keys["system"], "__name__", keys["system"])
)


def some_changes(rng):
    changes = {
        "grounded": bool(rng.random() < 0.8),
        "broken": rng.choice(3, rng.integers(1, 3)).tolist(),
        "trucks": int(rng.integers(0, 7)),
        "drones": int(rng.integers(0, 5)),
        "drone_capacity": int(rng.integers(1, 9)),
        "traffic": float(rng.choice([0.5, 2, 3])),
        "demand": float(rng.choice([0, 0.5, 3])),
        "dc_fallback": bool(rng.random() < 0.7),
    }
    return {str(name): changes[name] for name in rng.choice(list(changes), rng.integers(1, 3))}


def some_day(folder, fleet, seed):
    """Whole minutes, so that many things fall on one instant."""
    rng = np.random.default_rng(seed)
    rules = {name: value for name, value in RULES.items() if rng.random() < 0.3}
    starts = np.sort(rng.integers(10, 200, 8))
    events = [
        {"at_h": at / 60, "until_h": (at + rng.integers(1, 90)) / 60, **some_changes(rng)} for at in starts
    ]
    keys = {"iat_min": 4, "warmup_h": 0.5, "duration_h": 8, "cutoff_h": 5, "storm_h": 0.5, "seed": seed}
    return city(folder, **fleet, **rules, **keys), events


def snapshot(model):
    vehicles = [
        (each.state, each.position, each.place, len(each.cargo)) for each in (*model.trucks, *model.drones)
    ]
    return vehicles, model.result().packages.to_csv()


@EACH_FLEET
@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_knows_of_an_event_before_it_begins_or_of_its_end_before_it_ends(tmp_path, fleet, seed):
    day, events = some_day(tmp_path, fleet, seed)
    last, origin = events[-1], 0 if day.working_days else 30
    pairs = {last["at_h"]: events[:-1], last["until_h"]: [*events[:-1], last | {"until_h": None}]}
    for hour, others in pairs.items():
        models = [dr.DeliveryModel(day.replace(events=each)) for each in (events, others)]
        for model in models:
            model.run_until(origin + 60 * hour - 1e-3)
        assert snapshot(models[0]) == snapshot(models[1])


@EACH_FLEET
@pytest.mark.parametrize("seed", SEEDS)
def test_every_package_arrives_and_no_vehicle_works_when_it_may_not(tmp_path, fleet, seed):
    day, events = some_day(tmp_path, fleet, 100 + seed)
    model = dr.DeliveryModel(
        day.replace(events=[*events, {"at_h": 5, "demand": 0}], duration_h=8 if day.working_days else 30)
    )
    before = {}
    for _ in range(200):
        model.run_for(2)
        for each in (*model.trucks, *model.drones):
            now = (each.state, each.position, len(each.cargo))
            assert not (each.state == "off_duty" and each.cargo)
            if before.get(each, now)[0] == now[0] == "broken" and len(each._duty.outages) == before.get(
                (each, 0)
            ):
                assert now[1] == pytest.approx(before[each][1], abs=1e-9)
            before[each], before[each, 0] = now, len(each._duty.outages)
    model.run_model()
    run = model.result()
    assert run.summary["delivered"] == run.summary["placed"] > 30
    assert (run.packages.filter(like="_time_min") >= -1e-9).all(axis=None)
    for _, legs in run.legs.groupby(["vehicle", "number"]):
        assert (legs.start_min.to_numpy()[1:] >= legs.end_min.to_numpy()[:-1]).all()
    shares = [value for name, value in run.summary.items() if name.endswith("utilisation") and value]
    assert max(shares) <= 1 + 1e-9


@EACH_FLEET
@pytest.mark.parametrize("seed", SEEDS[:3])
def test_changes_made_on_the_way_are_repeated_by_the_scenario_of_the_result(tmp_path, fleet, seed):
    day, _ = some_day(tmp_path, fleet, 200 + seed)
    rng, model = np.random.default_rng(seed), dr.DeliveryModel(day)
    model.run_for(30)
    for _ in range(5):
        model.change(hours=float(rng.choice([0.3, 1])), **some_changes(rng))
        model.run_for(float(rng.choice([7, 20.3])))
        model.result()
        model = pickle.loads(pickle.dumps(model)) if day.system != VANS["system"] else copy.deepcopy(model)
    model.run_model()
    run = model.result()
    for again in (dr.simulate(run.scenario), rerun(run.scenario)):
        pd.testing.assert_frame_equal(again.legs, run.legs, check_exact=True)
        assert again.summary == run.summary


def test_every_system_gets_the_same_orders(tmp_path):
    day = city(tmp_path, packages_per_order=2, events=[{"at_h": 1, "until_h": 3, "demand": 2.5}])
    tables = [dr.simulate(day.replace(system=each)).packages[["customer", "placed_min"]] for each in SYSTEMS]
    assert all(table.equals(tables[0]) for table in tables)


def test_a_copy_can_be_changed_while_the_original_goes_on(tmp_path):
    (model := dr.DeliveryModel(city(tmp_path))).run_for(180)
    (fork := copy.deepcopy(model)).change(grounded=True, hours=2)
    for each in (fork, model):
        each.run_model()
    assert model.result().summary == dr.simulate(city(tmp_path)).summary
    assert fork.result().scenario.events == ({"at_h": pytest.approx(1), "until_h": 3, "grounded": True},)
    assert not fork.result().packages.left_dc_min.between(185, 300).any()


def test_a_change_on_a_working_day_is_for_that_day_alone(tmp_path):
    (model := dr.DeliveryModel(city(tmp_path, working_days=True, duration_h=24))).run_for(1440 + 60)
    model.change(trucks=1)
    assert model.result().scenario.events == ({"at_h": pytest.approx(1), "day": 1, "trucks": 1},)


@pytest.mark.parametrize(
    ("minutes", "change", "message"),
    [
        (60, {"grounded": True}, r"during the warm-up, .* run_until\(120\) first"),
        (120, {"at_h": 3, "grounded": True}, "takes no at_h. Give hours"),
        (120, {"hours": 0, "grounded": True}, "hours = 0 cannot be used"),
        (120, {"hours": 1}, "changes nothing"),
        (120, {"truks": 1}, "Did you mean 'trucks'"),
        (999, {"trucks": 1}, "The run is over"),
    ],
)
def test_a_bad_change_is_refused_and_leaves_the_model_as_it_was(tmp_path, minutes, change, message):
    (model := dr.DeliveryModel(city(tmp_path))).run_for(minutes)
    with pytest.raises(dr.InputError, match=message):
        model.change(**change)
    assert model.result().scenario.events == ()
