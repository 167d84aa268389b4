"""The model against answers from outside it: a separate implementation, and queueing theory."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import lean_simpy
from drmtp_abm import DeliveryModel, Scenario, simulate
from tests.towns import town


@pytest.mark.parametrize("system", ["drmtp", "truck_only"])
def test_every_package_of_the_worked_case(shared_data, system):
    scenario = Scenario.load(shared_data / "worked" / "scenario.toml").replace(system=system)
    expected = pd.read_csv(shared_data / "worked" / f"expected_{system}.csv")
    packages = simulate(scenario).packages
    assert packages.package.tolist() == expected.package.tolist()
    np.testing.assert_allclose(packages.delivered_min, expected.delivered_min, rtol=0, atol=0.05 / 60)


@pytest.mark.parametrize("system", ["drmtp", "truck_only"])
@pytest.mark.parametrize(
    ("keys", "theirs"),
    [
        ({}, {}),
        ({"trucks": 12, "iat_min": 3, "packages_per_order": 2.5}, {"trucks": 12}),
        (
            {
                "drones": 7,
                "drone_capacity": 4,
                "drone_speed_kmh": 61,
                "tps": 3,
                "handling_s": 13,
                "park_s": 47,
            },
            {"drones": 7, "capacity": 4, "kmh": 61, "handling": 13, "park": 47},
        ),
    ],
    ids=["usual", "idle trucks and large orders", "other drones"],
)
def test_every_package_in_gothenburg_against_a_simpy_model(system, keys, theirs):
    scenario = Scenario.load("gothenburg").replace(system=system, warmup_h=5, duration_h=25, **keys)
    inputs = lean_simpy.inputs_of(DeliveryModel(scenario))
    seconds, tally = lean_simpy.simulate(*inputs, system=system, warmup=5 * 3600, until=30 * 3600, **theirs)
    run = simulate(scenario)
    assert np.isfinite(seconds).sum() > 1000
    np.testing.assert_allclose(run.packages.delivered_min, seconds / 60, rtol=0, atol=0.01 / 60)
    assert run.summary["truck_km"] == pytest.approx(tally["truck_m"] / 1000)
    assert run.summary["routes_per_truck"] * scenario.trucks == pytest.approx(tally["routes"])


@pytest.mark.parametrize("load", [0.3, 0.6])
def test_one_drone_of_capacity_one_is_an_md1_queue(tmp_path, load):
    # A round is 0.01 min to load, 0.02 out, 0.01 to unload and 0.02 home. Each run has 15,000 orders.
    service = 0.06
    keys = {"drone_capacity": 1, "drone_speed_kmh": 6000, "handling_s": 0.6, "customer_count": 1}
    gap = service / load
    run = simulate(town(tmp_path, sites=[2], iat_min=gap, warmup_h=0, duration_h=250 * gap, **keys))
    left = run.packages.dropna(subset="left_dc_min")
    waits = (left.left_dc_min - 0.01 - left.placed_min).to_numpy()

    # Lindley's recursion gives each wait from the one before.
    np.testing.assert_allclose(
        waits[1:], np.maximum(0, waits[:-1] + service - np.diff(left.placed_min)), atol=1e-6
    )
    # Pollaczek and Khinchine give the mean; its standard error is about 3% here.
    assert waits.mean() == pytest.approx(load * service / (2 * (1 - load)), rel=0.1)
    assert (waits > 1e-6).mean() == pytest.approx(load, rel=0.05)
    assert run.summary["drone_utilisation"] == pytest.approx(load, rel=0.03)
