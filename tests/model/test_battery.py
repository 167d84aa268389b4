"""Range, energy and what they do to siting and loads."""

import pytest
from pytest import approx

from drmtp_abm import DeliveryModel, InfeasibleError, Scenario, simulate
from drmtp_abm.city.layout import build_layout
from drmtp_abm.scenario.energy import flight_kwh, most_packages
from tests.towns import at, town, xy

KWH_PER_KG_KM = 9.807 / (3 * 0.7) / 3600


def test_the_published_energy_and_radius():
    # Zhang et al. (2021), for D'Andrea's model: 7 kg out and empty back takes 95.7 J/m and reaches 11.8 km.
    scenario = Scenario.load().replace(battery_kwh=10 * 540 / 3600)
    assert flight_kwh(scenario, 2, 7) * 3.6e6 / 2000 == approx(95.7, abs=0.05)
    assert (most_packages(scenario, 11.75, 11.75, 9), most_packages(scenario, 11.85, 11.85, 9)) == (7, 6)


def tps_at(scenario):
    return [xy(*tp.position)[0] for tp in DeliveryModel(scenario).tps]


@pytest.fixture
def far(tmp_path):
    return town(tmp_path, orders=[(9, 0, 1)], sites=[9, 2, 7, 4], tps=1)


@pytest.mark.parametrize(
    ("keys", "km"),
    [({}, 9), ({"drone_range_km": 14}, 7), ({"drone_range_km": 13.9}, 4), ({"battery_kwh": 0.5}, 4)],
)
def test_tps_are_sited_within_reach(far, keys, km):
    # One package needs (17 + 18) x 2.4 x KWH_PER_KG_KM = 0.109 kWh for each km from the DC.
    assert tps_at(far.replace(**keys)) == [km]


def test_too_few_sites_in_reach_names_what_would_do(far):
    short = far.replace(tps=3, drone_range_km=9, battery_kwh=0.5)
    with pytest.raises(InfeasibleError, match=r"2 of 4 .* drone_range_km = 14 and battery_kwh = 0.77 would"):
        simulate(short)
    assert sorted(tps_at(short.replace(drone_range_km=14, battery_kwh=0.77))) == [2, 4, 7]
    with pytest.raises(InfeasibleError, match=r"0 of 1 placed TP, but tps = 1. drone_range_km = 10 would"):
        simulate(far.replace(placed_tps=[at(5)], drone_range_km=9, battery_kwh=9))


@pytest.mark.parametrize(
    ("keys", "pause"),
    [({"battery_swap_s": 300}, 5), ({"charge_kw": 2}, (17 * 10 + 2 * 5) * KWH_PER_KG_KM / 2 * 60)],
)
def test_a_drone_takes_what_it_can_carry_and_then_renews_its_battery(tmp_path, keys, pause):
    # To km 5 and back, two packages need 180 x 2.4 x KWH_PER_KG_KM = 0.560 kWh, and three 0.576.
    run = simulate(town(tmp_path, orders=[(6, 0, 3)], sites=[5], battery_kwh=0.57, **keys))
    assert run.packages.left_dc_min.tolist() == approx([2, 2, 2 + 5 + 2 + 5 + pause + 1])


def test_a_carried_drone_stays_aboard_until_it_is_charged(tmp_path):
    orders = [(place, minute, 1) for minute in (0, 30, 300) for place in (2, 6)]
    scenario = town(tmp_path, orders=orders, system="truck_launched", drone_share=1, battery_kwh=2)
    assert simulate(scenario).packages.launched_min.count() == 3
    # A sortie takes 176 x KWH_PER_KG_KM = 0.23 kWh, which is 137 min at 0.1 kW.
    assert simulate(scenario.replace(charge_kw=0.1)).packages.dropna(subset="drone").order.tolist() == [1, 5]


def test_siting_by_cost_weighs_dear_flights(far):
    # Moving the TP 1 km out saves 0.435 + 26 / 30 = 1.30 USD of driving, and adds 2 min of flying:
    # at 480 USD a day that is 2 USD, and at the usual 40 it is 0.17.
    by_cost = far.replace(siting_objective="cost")
    assert tps_at(by_cost) == [9]
    assert tps_at(by_cost.replace(drone_cost_per_day=480)) == [2]
    assert tps_at(far.replace(drone_cost_per_day=480)) == [9]
    energy = 2 * (17 + 23) * KWH_PER_KG_KM * 0.15
    siting = build_layout(by_cost.replace(drone_cost_per_day=480)).siting
    assert siting.objective == approx(7 * (0.435 + 26 / 30) + 4 + energy)


def test_siting_by_cost_counts_the_length_of_a_fast_detour(tmp_path):
    # Km 2 is 1 km from the customer at 15 km/h, and km 6 is 3 km from it at 90: 4 min against 2.
    streets = [((0, 0), (2, 0)), ((2, 0), (3, 0), {"maxspeed": 15}), ((3, 0), (6, 0), {"maxspeed": 90})]
    keys = {"truck_speed_kmh": "limits", "traffic_factor": 1, "alpha": 0, "truck_cost_per_km": 1, "tps": 1}
    scenario = town(tmp_path, streets=streets, orders=[(3, 0, 1)], sites=[2, 6], **keys)
    assert tps_at(scenario) == [6]
    assert tps_at(scenario.replace(siting_objective="cost")) == [2]  # 1 + 1.73 USD against 3 + 0.87


def test_a_drone_charges_for_its_last_flight_alone_as_if_in_still_air(tmp_path):
    # With a wind of 36 km/h behind it, 4 km take 2.5 min out and 10 home: as many km of still air.
    keys = {"sites": [4], "wind_kmh": 36, "wind_from_deg": 270, "battery_kwh": 9, "charge_kw": 2}
    legs = simulate(town(tmp_path, orders=[(6, 0, 5), (6, 100, 2), (6, 200, 1)], **keys)).legs
    charging = legs.query("activity == 'charging'").eval("end_min - start_min")
    assert charging.tolist()[:2] == approx([(17 * 12.5 + kg * 2.5) * KWH_PER_KG_KM * 30 for kg in (5, 2)])


@pytest.mark.parametrize(("battery_kwh", "flown"), [(0.55, 0), (0.56, 2)])
def test_a_launched_drone_needs_the_energy_for_all_its_packages(tmp_path, battery_kwh, flown):
    # The seven for km 2 fit in no drone. The lightest sortie takes the other two from there to km 6, and
    # ends at the DC: (17 x 10 + 2 x 4) x 2.4 x KWH_PER_KG_KM = 0.554 kWh. One package would need 0.542.
    keys = {"system": "truck_launched", "drone_share": 1, "battery_kwh": battery_kwh}
    run = simulate(town(tmp_path, orders=[(2, 0, 7), (6, 0, 2)], **keys))
    assert run.packages.launched_min.count() == flown
