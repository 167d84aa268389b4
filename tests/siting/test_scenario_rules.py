"""`siting_rules`, and the model as a file."""

from itertools import combinations

import highspy
import pytest

import drmtp_abm as dr
from drmtp_abm.city import tps
from drmtp_abm.city.tps import site_tps, write_model
from drmtp_abm.cli import main

from ..study.small import city
from ..towns import at, town


@pytest.fixture
def street(tmp_path):
    """Customers at km 1, 3 and 9; sites at km 8, 2, 5 and 3. A km takes 2 min by truck and 1 by drone."""
    return town(tmp_path, orders=[(1, 0, 1), (3, 1, 1), (9, 2, 1)], sites=[8, 2, 5, 3], tps=2)


def chosen(scenario, **keys):
    return site_tps(scenario.replace(**keys))[1].sites.tolist()


def ban(row):
    return lambda problem, opened: problem.addConstraint(opened[row] == 0)


def apart(metres):
    def rules(problem, opened, sites):
        for a, b in combinations(sites.index, 2):
            if sites.geometry[a].distance(sites.geometry[b]) < metres:
                problem += opened[a] + opened[b] <= 1

    return rules


def test_the_sites_come_in_the_order_of_opened_and_in_metres(street):
    seen = []
    chosen(street, siting_rules=lambda problem, opened, sites: seen.append(sites))
    [sites] = seen
    assert sites.lon.tolist() == pytest.approx([at(km)["lon"] for km in (8, 2, 5, 3)])
    assert sites.lat.tolist() == [0] * 4
    assert sites.distance(sites.geometry[1]).tolist() == pytest.approx([6000, 0, 3000, 1000], rel=0.005)
    with pytest.raises(dr.InfeasibleError, match="obeys siting_rules"):
        chosen(street, siting_rules=apart(6_500))


def test_a_layout_is_reused_only_under_the_same_constraints(street, monkeypatch):
    banned = [0]

    def rules(problem, opened):
        problem += opened[banned[0]] == 0

    assert (chosen(street), chosen(street, siting_rules=rules)) == ([0, 1], [1, 2])
    banned[0] = 1
    assert (chosen(street, siting_rules=rules), chosen(street)) == ([0, 3], [0, 1])
    monkeypatch.delattr(tps, "locate")
    assert chosen(street, siting_rules=lambda problem, opened, row=1: ban(row)(problem, opened)) == [0, 3]


def test_sites_out_of_reach_keep_their_rows(street):
    near = street.replace(drone_range_km=11, alpha=0.5)
    assert (chosen(near), chosen(near, siting_rules=ban(1))) == ([1, 2], [2, 3])
    with pytest.raises(dr.InfeasibleError, match="3 sites that drones can reach"):
        chosen(near, siting_rules=lambda problem, opened: problem.addConstraint(opened[0] == 1))


def test_placed_tps_must_obey_the_rules(street):
    placed = street.replace(placed_tps=[at(2), at(4)])
    assert chosen(placed, siting_rules=apart(1_500)) == [0, 1]
    with pytest.raises(dr.InfeasibleError, match="placed_tps"):
        chosen(placed, siting_rules=apart(2_500))


def test_a_saved_scenario_asks_for_the_function_again(street, tmp_path):
    street.replace(siting_rules=apart(1)).save(tmp_path / "ruled.toml")
    loaded = dr.Scenario.load(tmp_path / "ruled.toml")
    with pytest.raises(dr.InputError, match=r'"function:rules" .* scenario.replace\(siting_rules='):
        dr.simulate(loaded)
    assert chosen(loaded, siting_rules=ban(0)) == [1, 2]


@pytest.mark.parametrize("engine", ["compiled", "mesa"])
@pytest.mark.slow
def test_a_study_follows_the_rules(tmp_path, engine):
    free = city(tmp_path)
    ruled = free.replace(siting_rules=ban(chosen(free)[0]))
    first = [dr.simulate(each).summary["mean_delivery_h"] for each in (free, ruled)]
    options = {"engine": engine, "workers": 2, "out": tmp_path / "out"}
    studied = [dr.replicate(each, 2, **options).table["mean_delivery_h"][0] for each in (free, ruled)]
    assert studied == pytest.approx(first) and first[0] != first[1]


def optimum_of(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("keys", [{}, {"tp_capacity": 8, "alpha": 2}, {"siting_objective": "cost"}])
def test_the_command_saves_a_model_with_the_same_optimum(tmp_path, keys):
    scenario = city(tmp_path, **keys)
    scenario.save(tmp_path / "city.toml")
    assert main(["site", str(tmp_path / "city.toml"), "--out", str(tmp_path / "model.lp")]) == 0
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(site_tps(scenario)[1].objective)


def test_the_saved_model_has_the_rules_the_weights_and_the_reach(street, tmp_path):
    def rules(problem, opened):
        own = problem.add_variable("y_1", cat="Binary")
        problem += opened[1] <= own, "number_of_tps"
        problem += own == 0, "1 é"

    scenario = street.replace(siting_rules=rules, drone_range_km=11, siting_by_demand=True)
    write_model(scenario, tmp_path / "model.lp")
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(site_tps(scenario)[1].objective)
    assert chosen(scenario) == [2, 3]
