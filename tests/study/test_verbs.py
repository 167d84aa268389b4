import csv

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import drmtp_abm as dr
from drmtp_abm.scenario import SYSTEMS

from ..study.small import city
from ..towns import town

TIME = "mean_delivery_h"
JAMMED = {"iat_min": 1, "drone_capacity": 1}


def test_replicate_has_a_row_per_replication_and_an_interval_per_figure(tmp_path):
    scenario = city(tmp_path)
    study = dr.replicate(scenario)
    assert list(study.table) == list(dr.simulate(scenario).summary)
    assert (len(study.table), study.engine, study.stable) == (100, "compiled", True)
    interval = stats.ttest_1samp(study.table[TIME], 0).confidence_interval()
    assert list(study.summary.loc[TIME, ["low", "high"]]) == pytest.approx(list(interval))
    assert "100 replications on the compiled engine" in repr(study)


def test_a_precision_is_reached_without_waste(tmp_path):
    scenario = city(tmp_path)
    study = dr.replicate(scenario, precision=0.01)
    mean, high = study.summary.loc[TIME, ["mean", "high"]]
    assert 0.007 < (high - mean) / mean <= 0.01
    pd.testing.assert_frame_equal(study.table, dr.replicate(scenario, len(study.table)).table)


def test_a_precision_that_is_not_reached_is_reported(tmp_path):
    study = dr.replicate(city(tmp_path), 30, precision=0.0001)
    assert len(study.table) == 30
    assert "precision of 0.01% was NOT reached" in repr(study)


def test_no_deliveries_give_no_mean(tmp_path):
    study = dr.replicate(city(tmp_path, warmup_h=0, duration_h=0.01), precision=0.01)
    assert np.isnan(study.summary.loc[TIME, "mean"])
    assert study.summary.loc[TIME, "replications"] == 0
    assert "nan" not in repr(study)


def test_a_replay_is_not_run_a_hundred_times(tmp_path):
    study = dr.replicate(town(tmp_path, orders=[(3, 0, 1)], sites=[2]))
    assert len(study.table) == 2
    assert "replayed" in repr(study)


def test_compare_ranks_every_system_on_the_same_orders(tmp_path):
    result = dr.compare(city(tmp_path), replications=6, workers=1)
    assert set(result.ranking.index) == {getattr(dr, name).title for name in SYSTEMS.values()}
    assert result.baseline == "Trucks only"
    assert (result.table.groupby("replication")["placed"].nunique() == 1).all()
    assert (result.engines["Drone resupply"], result.engines["Drones meet trucks"]) == ("compiled", "mesa")
    means = result.table.groupby("scenario").mean()
    for metric in (TIME, "truck_km_per_day", "cost_per_day", "co2_kg_per_day"):
        ranks = result.ranking[metric]
        assert ranks[means[metric].idxmin()] == 1 < ranks[means[metric].idxmax()]


def test_differences_are_paired(tmp_path):
    scenario = city(tmp_path)
    result = dr.compare(scenario, scenario.replace(service_s=185), replications=20)
    row = result.differences.set_index("metric").loc[TIME]
    runs = result.table.pivot(index="replication", columns="scenario", values=TIME)
    new, old = runs["service_s = 185"], runs["service_s = 180"]
    assert [row["low"], row["high"]] == pytest.approx(list(stats.ttest_rel(new, old).confidence_interval()))
    assert row["change"] == pytest.approx(new.mean() / old.mean() - 1)


def test_ties_share_a_rank_and_the_unstable_have_none(tmp_path):
    scenario = city(tmp_path)
    rivals = {
        "jam": scenario.replace(**JAMMED),
        "slow": scenario.replace(trucks=1),
        "a": scenario,
        "b": scenario,
    }
    result = dr.compare(rivals, baseline="a", replications=8)
    assert result.ranking[TIME].fillna(0).to_dict() == {"a": 1, "b": 1, "slow": 3, "jam": 0}
    assert set(result.differences["baseline"]) == {"a"}


def test_two_policies_of_one_name_stay_apart(tmp_path):
    policies = [lambda drone, queue: [queue[0]], lambda drone, queue: [queue[-1]]]
    result = dr.sweep(city(tmp_path, drones=1), drone_loading=policies, replications=2, workers=1)
    assert result.table.groupby("scenario")["p90_delivery_h"].mean().nunique() == 2


@pytest.mark.parametrize(
    ("grid", "points"),
    [(False, [(2, 2), (4, 2), (3, 1), (3, 3)]), (True, [(2, 1), (2, 3), (4, 1), (4, 3)])],
)
def test_a_sweep_is_one_key_at_a_time_or_a_grid(tmp_path, grid, points):
    scenario = city(tmp_path)
    result = dr.sweep(scenario, trucks=np.array([2, 4, 2]), tps=range(1, 4, 2), grid=grid, replications=3)
    rows = result.summary.query("metric == @TIME")
    assert list(zip(rows["trucks"], rows["tps"], strict=True)) == points
    alone = [
        dr.replicate(scenario.replace(trucks=trucks, tps=tps), 3).table[TIME].mean() for trucks, tps in points
    ]
    assert list(rows["mean"]) == pytest.approx(alone)


def test_unstable_scenarios_are_marked_and_stay_numbers(tmp_path):
    jammed, calm = city(tmp_path, **JAMMED), city(tmp_path)
    swept = dr.sweep(jammed, iat_min=[1, 10, 20], replications=3)
    for result in (dr.replicate(jammed, 3), dr.compare(calm, jammed, replications=3), swept):
        assert "UNSTABLE" in repr(result)
        assert "UNSTABLE" in result._repr_html_()
        assert not result.summary["stable"].all()
        assert result.table[TIME].notna().all()
    assert set(swept.differences["baseline"]) == {"iat_min = 10"}
    assert "UNSTABLE" not in repr(dr.replicate(calm, 3))


def test_users_names_stay_text(tmp_path):
    names = ["=1+1", " @A1", "a;-2", "<b>Ö & $x$</b>\n"]
    result = dr.compare(dict.fromkeys(names, city(tmp_path)), replications=2, out=tmp_path / "out")
    assert "&lt;b&gt;Ö &amp; $x$&lt;/b&gt;" in result._repr_html_()
    for name in ("replications", "summary", "differences", "ranking"):
        with (tmp_path / "out" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            cells = {cell for row in csv.reader(file) for cell in row}
        assert cells >= {"'=1+1", "' @A1", "a;'-2", names[3]}
        assert not cells & set(names[:3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: dr.replicate("gothenburg"), "Scenario.load"),
        (lambda s: dr.replicate(s, 0), "replications = 0"),
        (lambda s: dr.replicate(s, 2.5), "replications = 2.5"),
        (lambda s: dr.replicate(s, precision=5), "precision = 5"),
        (lambda s: dr.replicate(s, workers=0), "workers = 0"),
        (lambda s: dr.replicate(s, engine="fast"), "engine = 'fast'"),
        (lambda s: dr.replicate(s, progress="yes"), "progress = 'yes'"),
        (lambda s: dr.replicate(s, out=3), "out = 3"),
        (lambda s: dr.replicate(s, 2).plot("mean_delivery"), "Did you mean 'mean_delivery_h'"),
        (lambda s: dr.compare({"a": s}), "two or more"),
        (lambda s: dr.compare([]), "two or more"),
        (lambda s: dr.compare(s, "other"), "not a Scenario"),
        (lambda s: dr.compare(s, baseline="trucks"), "Trucks only"),
        (lambda s: dr.sweep(s), "Nothing to sweep"),
        (lambda s: dr.sweep(s, truks=[1]), "Did you mean 'trucks'"),
        (lambda s: dr.sweep(s, trucks=3), "Give a list"),
        (lambda s: dr.sweep(s, system="drmtp"), "Give a list"),
        (lambda s: dr.sweep(s, seed=range(10**12)), "the limit is"),
    ],
)
def test_bad_input_is_refused(tmp_path, call, message):
    with pytest.raises(dr.InputError, match=message):
        call(city(tmp_path))
