"""The plans of the three other systems in a crooked town, against runs or sums of every alternative."""

from itertools import pairwise, permutations
from math import dist

import numpy as np
import pytest
from pytest import approx

import drmtp_abm as dr
from tests.towns import at, town

pytestmark = pytest.mark.filterwarnings("ignore::drmtp_abm.ResultWarning")

# A crooked grid, so that few alternatives are equal. Every third avenue is one-way.
SHIFTS = np.random.default_rng(1).uniform(-0.3, 0.3, (5, 5, 2))
CORNER = {(x, y): tuple((SHIFTS[x, y] + (x, y)).tolist()) for x in range(5) for y in range(5)}
STREETS = [(CORNER[x, y], CORNER[x + 1, y]) for x in range(4) for y in range(5)]
STREETS += [(CORNER[x, y], CORNER[x, y + 1], {"oneway": x % 3 == 0}) for x in range(5) for y in range(4)]
DC = CORNER[1, 1]
DOORS = [corner for corner in CORNER.values() if corner != DC]


def run(folder, system, orders, **keys):
    return dr.simulate(town(folder, streets=STREETS, depot=at(*DC), system=system, orders=orders, **keys))


def doors(seed, count):
    return [DOORS[n] for n in np.random.default_rng(seed).choice(len(DOORS), count, replace=False)]


def busy_days(gap_min):
    rng = np.random.default_rng(1)
    return [
        (DOORS[rng.integers(len(DOORS))], 1440 * day + minute, rng.choice([1, 1, 2, 3]))
        for day in range(3)
        for minute in rng.exponential(gap_min, 25).cumsum()
    ]


@pytest.mark.parametrize("seed", range(8))
def test_a_direct_drone_flies_the_shortest_round_of_three_doors_the_way_that_delivers_sooner(tmp_path, seed):
    places = doors(seed, 3)
    found = run(tmp_path, "drone_direct", [(place, 0, 1) for place in places], drone_share=1)
    flown = tuple(places[n] for n in found.packages.delivered_min.argsort())

    def km_so_far(visits):
        return np.cumsum([dist(*way) for way in pairwise([DC, *visits, DC])])

    assert km_so_far(flown)[-1] == approx(min(km_so_far(each)[-1] for each in permutations(places)))
    assert km_so_far(flown)[:-1].sum() < km_so_far(flown[::-1])[:-1].sum()


@pytest.mark.parametrize("drone_speed_kmh", [25, 60])
@pytest.mark.parametrize("seed", range(5))
def test_no_other_sortie_from_the_dc_would_bring_the_truck_home_sooner(tmp_path, seed, drone_speed_kmh):
    """The battery lasts for one sortie. An order of two packages is too large to fly."""
    places = doors(seed, 5)
    keys = {"drone_share": 1, "drone_capacity": 1, "battery_kwh": 9, "charge_kw": 0.01, "handling_s": 0}
    keys |= {"drone_speed_kmh": drone_speed_kmh, "working_days": True}

    def tour(may_fly):
        orders = [(place, 0, 1 if place in may_fly else 2) for place in places]
        found = run(tmp_path, "truck_launched", orders, **keys)
        return found.legs.end_min.max(), (found.packages.launched_min == 0).any()

    (chosen, launched), (alone, _), *others = map(tour, [places, [], *([place] for place in places)])
    from_the_dc = [minutes for minutes, at_once in others if at_once]
    assert launched and chosen == approx(min(from_the_dc)) and max(from_the_dc) < alone


@pytest.mark.parametrize("keys", [{"drone_share": 1}, {"drone_speed_kmh": 25, "drone_range_km": 5}])
def test_a_truck_waits_once_for_all_its_drones(tmp_path, keys):
    fleet = {"trucks": 2, "drones": 5, "drone_capacity": 2, "working_days": True}
    found = run(tmp_path, "truck_launched", busy_days(3), **fleet, **keys)
    waits = found.legs.query("vehicle == 'truck' and activity == 'waiting'")
    assert len(waits) > 5 and 1 not in np.diff(waits.index)
    assert set(waits.end_min) <= set(found.legs.query("activity == 'flying'").end_min)


@pytest.mark.parametrize(
    ("gap_min", "keys"),
    [
        (1, {"truck_capacity": 9, "drone_capacity": 2, "patience_min": 1}),
        (3, {"truck_capacity": 5, "drone_capacity": 3, "drone_range_km": 5}),
        (2, {"truck_capacity": 4}),
    ],
)
def test_at_a_meeting_only_the_first_to_come_waits_and_the_truck_has_room(tmp_path, gap_min, keys):
    legs = run(tmp_path, "rendezvous", busy_days(gap_min), trucks=3, drones=4, working_days=True, **keys).legs
    assert legs.query("vehicle == 'truck'").load.max() <= keys["truck_capacity"]
    assert (legs.km[~legs.activity.isin(["driving", "flying"])] == 0).all()
    waits = legs.query("activity == 'waiting'")
    assert (waits.end_min > waits.start_min).all() and set(waits.vehicle) == {"truck", "drone"}
    drones, trucks = (waits[waits.vehicle == kind][["origin", "end_min"]] for kind in ("drone", "truck"))
    assert drones.merge(trucks).query("origin != 'DC'").empty
