"""Cost and CO2, on one delivery worked out on paper."""

import pytest
from pytest import approx

from drmtp_abm import simulate
from tests.towns import town

PRICES = {
    "truck_cost_per_km": 2,
    "driver_cost_per_h": 30,
    "drone_cost_per_day": 48,
    "tp_cost_per_day": 96,
    "electricity_cost_per_kwh": 10,
    "truck_co2_kg_per_km": 0.5,
    "electricity_co2_kg_per_kwh": 3,
}


def test_a_delivery_through_a_tp(tmp_path):
    # Two packages of 3 kg land at km 4 at 8 min. The truck has parked at 18, loaded at 20 and served at 27.
    summary = simulate(town(tmp_path, orders=[(6, 0, 2)], sites=[4], package_kg=3, **PRICES)).summary
    days, kwh = 1, (23 * 4 + 17 * 4) * 9.807 / 2.1 / 3600
    cost, co2 = days * (8 * 30 + 48 + 96) + 6 * 2 + kwh * 10, 6 * 0.5 + kwh * 3
    assert summary["drone_kwh_per_day"] == approx(kwh / days)
    assert (summary["cost_per_day"], summary["cost_per_package"]) == approx((cost / days, cost / 2))
    assert (summary["co2_kg_per_day"], summary["co2_kg_per_package"]) == approx((co2 / days, co2 / 2))


@pytest.mark.parametrize(
    ("system", "cost"),
    [
        ("truck_only", 480),
        ("drone_direct", 624),
        ("truck_launched", 624),
        ("rendezvous", 624),
        ("drmtp", 816),
    ],
)
def test_a_system_pays_only_for_what_it_uses(tmp_path, system, cost):
    scenario = town(tmp_path, system=system, trucks=2, drones=3, tps=2, iat_min=1e6, **PRICES)
    summary = simulate(scenario.replace(warmup_h=0, duration_h=1)).summary
    assert summary["cost_per_day"] == cost
    assert (summary["co2_kg_per_day"], summary["cost_per_package"]) == (0, None)
