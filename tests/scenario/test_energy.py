"""The energy of a flight and the limits on it, worked out on paper."""

from math import inf

import pytest

from drmtp_abm.scenario.energy import battery_needed_kwh, can_fly, flight_kwh, most_packages
from drmtp_abm.scenario.keys import EnergyKeys

# With these, a kg takes 9.807 / (4 x 0.68104) = 3.6 kJ a km, which is 1 Wh. The empty drone is 10 kg.
DRONE = {"drone_kg": 6, "battery_kg": 4, "package_kg": 2, "lift_to_drag": 4, "drone_efficiency": 9.807 / 14.4}
RESERVE = {"battery_safety": 1.5, "battery_usable": 0.75}  # together they double what is needed


def test_a_flight_takes_energy_for_the_drone_all_the_way_and_for_each_package_while_on_board():
    keys = EnergyKeys(**DRONE, **RESERVE)
    assert flight_kwh(keys, 10, 15) == pytest.approx(0.130)
    assert battery_needed_kwh(keys, 10, 15) == pytest.approx(0.260)


def test_a_flight_may_use_up_a_limit_but_not_pass_it():
    ranged, battery = EnergyKeys(drone_range_km=0.3), EnergyKeys(**DRONE, **RESERVE, battery_kwh=0.26)
    assert [can_fly(ranged, km, 0) for km in (0.1 + 0.2, 0.300001)] == [True, False]
    assert [can_fly(battery, 10, package_km) for package_km in (15 + 1e-12, 15.001)] == [True, False]


def test_with_no_limit_only_closed_airspace_stops_a_flight():
    assert [can_fly(EnergyKeys(), km, 0) for km in (1e6, inf)] == [True, False]


@pytest.mark.parametrize(("kwh", "load"), [(0.21, 0), (0.212, 1), (0.235, 2), (0.236, 3), (0.248, 4), (9, 4)])
def test_the_load_is_carried_out_and_not_back(kwh, load):
    # 3 km out and 7 back need 200 Wh empty, and 12 more for each package.
    assert most_packages(EnergyKeys(**DRONE, **RESERVE, battery_kwh=kwh), 3, 7, capacity=4) == load
