"""What events cost against the calm day, on paper. The truck serves km 3 in 10 min, and is back after 18."""

import pytest

import drmtp_abm as dr
from drmtp_abm.results.disturbance import Damage, damage
from tests.towns import town


def damage_of(folder, event, **keys):
    calm = town(folder, orders=[(3, 0, 1), (3, 300, 1)], system="truck_only", promise_h=0.5, **keys)
    return damage(dr.simulate(calm.replace(events=[event])), dr.simulate(calm), 0, 480)


@pytest.mark.parametrize("keys", [{}, {"working_days": True}])
def test_a_breakdown_of_an_hour_costs_one_of_two_packages_an_hour(tmp_path, keys):
    # It stops at 3 and goes on at 63, so the package arrives at 70.
    assert damage_of(tmp_path, {"at_h": 0.05, "until_h": 1.05, "broken": [0]}, **keys) == pytest.approx(
        (30, 1, 7)
    )


def test_an_event_that_meets_no_package_costs_nothing(tmp_path):
    assert damage_of(tmp_path, {"at_h": 2, "until_h": 3, "trucks": 0}) == (0, 0, 0)


def test_a_backlog_that_only_grows_never_recovers(tmp_path):
    calm = town(tmp_path, system="truck_only", trucks=5, iat_min=10, warmup_h=0, duration_h=12)
    stopped = dr.simulate(calm.replace(events=[{"at_h": 1, "trucks": 0}]))
    assert damage(stopped, dr.simulate(calm), 0, 480).recovery_min is None


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (Damage(35.2, 95, 269), ["35 min longer", "95 more broken promises", "4 h 29 min after"]),
        (Damage(-2.5, -1, None), ["2.5 min less", "1 fewer broken promise.", "does not recover"]),
        (Damage(1, 0, 20), ["no more broken promises", " 20 min after"]),
        (Damage(1, 10, 0), ["with 10 more broken promises."]),
    ],
)
def test_in_words(found, words):
    assert [each for each in words if each not in found.words()] == []


def test_a_change_for_good_has_no_end_to_recover_from():
    calm = dr.Scenario.load("gothenburg-workday").replace(duration_h=8)
    found = damage(dr.simulate(calm.replace(events=[{"at_h": 4, "trucks": 4}])), dr.simulate(calm), 0, 480)
    assert found.extra_min > 0
    assert "after the end" not in found.words()
