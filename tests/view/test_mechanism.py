"""What the player and a video both draw: marks, piles, capacity, sentences and the frame."""

import json
import struct
from bisect import bisect_right

import numpy as np
import pytest

import drmtp_abm as dr
from drmtp_abm.results.capacity import capacities
from drmtp_abm.results.stages import stage_table
from drmtp_abm.scenario import SYSTEMS
from drmtp_abm.view.clip import cut
from drmtp_abm.view.maps import frame
from drmtp_abm.view.plane import Plane
from drmtp_abm.view.scene import HUB, KINDS, marks, pack_scene
from drmtp_abm.view.theme import FleetLooks, pile_rows, pile_steps
from drmtp_abm.view.words import sentence
from tests.own_systems import MIXED
from tests.towns import at, grid, town
from tests.view.paper_day import paper_day


def busy(folder, **keys):
    usual = {"customer_count": 12, "site_count": 4, "trucks": 3, "drones": 3, "iat_min": 6, "warmup_h": 0}
    return town(folder, streets=grid(), **usual | {"duration_h": 6} | keys)


def marked(run, kind):
    found = marks(run._record, FleetLooks(run.scenario), run._layout)
    rows = found["kind"] == KINDS.index(kind)
    return list(
        zip(*(found[name][rows].tolist() for name in ("start", "end", "giver", "taker")), strict=True)
    )


def test_packages_change_hands_at_the_dc_and_twice_at_the_tp(tmp_path):
    day, truck, drone = paper_day(tmp_path), 0, 1
    assert marked(day, "handover") == [(0, 2, HUB, drone), (6, 8, drone, HUB), (18, 20, HUB, truck)]
    assert marked(day, "meeting") == marked(day, "tie") == marked(day, "waiting") == []


def test_each_meeting_joins_the_drone_and_the_truck_that_carried_its_packages(tmp_path):
    run = dr.simulate(busy(tmp_path, system="rendezvous"))
    handed = run.packages.dropna(subset="on_truck_min")
    meetings = {
        (start, end, drone - 3, truck) for start, end, drone, truck in marked(run, "meeting") if end <= 360
    }
    assert meetings == set(
        zip(handed.left_dc_min, handed.on_truck_min, handed.drone, handed.truck, strict=True)
    )
    assert len(marked(run, "waiting")) == (run.legs.activity == "waiting").sum() > 0


def test_a_launched_drone_is_tied_to_its_truck_until_it_delivers(tmp_path):
    run = dr.simulate(busy(tmp_path, system="truck_launched", trucks=2, iat_min=3))
    flown, ties = run.packages.dropna(subset="launched_min"), marked(run, "tie")
    assert len(flown) > 5
    for package in flown.itertuples():
        tied = [tie[2:] for tie in ties if tie[0] <= package.launched_min < tie[1]]
        assert (package.truck, 2 + package.drone) in tied


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_stages_that_are_drawn_are_those_of_the_table(tmp_path, system):
    run = dr.simulate(busy(tmp_path, system=system, trucks=2, iat_min=3))
    done = run.packages.dropna(subset="delivered_min")
    dc, flown, tp, truck, launched = np.diff(stage_table(run._record.packages)[:, done.index], axis=0)
    table = done[["dc_time_min", "air_time_min", "tp_time_min", "truck_time_min"]].to_numpy()
    assert len(done) > 20 and np.column_stack([dc, flown + launched, tp, truck]) == pytest.approx(table)


def test_a_short_queue_is_exact_and_a_long_one_keeps_growing():
    one, twenty, hundred, thousand = (bisect_right(pile_steps(), count) for count in (1, 20, 118, 1100))
    assert (one, twenty) == (1, 20) and thousand > 3 * hundred > 6 * twenty
    assert pile_rows(8) == [(4, 4), (3, 3), (2, 1)]


def test_a_drones_capacity_is_a_full_load_for_each_round_trip(tmp_path):
    run = paper_day(tmp_path)
    drones, trucks = capacities(run)
    full = run.scenario.drone_capacity
    assert drones.capacity == pytest.approx(60 * full / (8 + 2 * full))  # two flights, and handling twice
    assert trucks.capacity == pytest.approx(60 / (1 + 3 + 6 / 2))  # to load, to serve, and from door to door
    assert drones.demand == trucks.demand == 2


@pytest.mark.parametrize("keys", [{"drones": 1, "drone_capacity": 1}, {"trucks": 1, "truck_capacity": 2}])
def test_the_capacity_of_a_bottleneck_is_what_gets_through(tmp_path, keys):
    run = dr.simulate(busy(tmp_path, **{"iat_min": 2, "duration_h": 20, "trucks": 9, "drones": 9} | keys))
    (short,) = [each for each in capacities(run) if each.demand > each.capacity]
    assert short.name.lower() in keys
    assert short.capacity == pytest.approx(run.summary["delivered"] / 20, rel=0.1)


@pytest.mark.parametrize("keys", [*({"system": system} for system in SYSTEMS), MIXED])
def test_every_system_has_room_to_spare_on_a_quiet_day(tmp_path, keys):
    run = dr.simulate(busy(tmp_path, **{"iat_min": 10, "duration_h": 12} | keys))
    found = capacities(run)
    assert {each.family for each in found} == {f for f in ("drone", "truck") if run.packages[f].count()}
    assert all(0 < each.demand < each.capacity for each in found)


def test_a_system_has_the_first_line_of_its_own_docstring():
    class Told(dr.TruckOnly):
        """Vans do it all.

        And more.
        """

    class Untold(dr.TruckOnly):
        pass

    assert [sentence(dr.Scenario.load().replace(system=system)) for system in (Told, Untold)] == [
        "Vans do it all.",
        "",
    ]
    assert len({sentence(dr.Scenario.load().replace(system=system)) for system in SYSTEMS} - {""}) == len(
        SYSTEMS
    )


def test_the_frame_holds_a_bridge_far_from_every_place(tmp_path):
    streets = [((0, 0), (0, 6)), ((0, 6), (1, 6)), ((1, 6), (1, 0))]
    run = dr.simulate(town(tmp_path, streets=streets, orders=[(1, 0, 1)], system="truck_only"))
    packed, view = pack_scene(cut([run])), frame([run._layout])
    box = json.loads(packed[4 : 4 + struct.unpack("<I", packed[:4])[0]])["frame"]
    north = Plane(run._layout.region.roads).xy([at(0, 6)["lat"]], [at(0, 6)["lon"]])[0, 1]
    assert np.min([box[3], view.low[1] + view.size[1]]) >= north - 1
