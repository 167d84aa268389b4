"""The habits of Mesa, GeoPandas and OSMnx work on the model as it is."""

import mesa
import networkx as nx
import numpy as np
import osmnx as ox
import pytest
from mesa.experimental.scenarios import Scenario as MesaScenario
from pytest import approx

import drmtp_abm as dr
from tests.own_systems import MIXED
from tests.study.small import city
from tests.towns import grid, town, xy

SHORT = {"warmup_h": 0, "duration_h": 6}


def test_batch_run_gives_the_summary_of_simulate():
    rows = mesa.batch_run(
        dr.DeliveryModel, {"trucks": [5, 7], **SHORT}, rng=[1, np.int64(2)], display_progress=False
    )
    assert [(row["trucks"], row["rng"]) for row in rows] == [(5, 1), (7, 1), (5, 2), (7, 2)]
    for row in rows:
        summary = dr.simulate(
            dr.Scenario.load().replace(trucks=row["trucks"], seed=row["rng"], **SHORT)
        ).summary
        assert row.items() >= summary.items()


def test_batch_run_takes_a_scenario_a_period_and_a_limit_of_steps(tmp_path):
    scenario = city(tmp_path, **MIXED, warmup_h=1)
    options = {"max_steps": 300, "data_collection_period": 100, "display_progress": False}
    rows = mesa.batch_run(dr.DeliveryModel, {"scenario": scenario}, **options)
    assert [row["minute"] for row in rows] == [0, 100, 200, 300]
    for row in rows[1:]:
        (model := dr.DeliveryModel(scenario)).run_for(row["minute"])
        summary = model.result().summary
        assert [row[name] for name in ("placed", "delivered", "mean_delivery_h")] == approx(
            [summary[name] for name in ("placed", "delivered", "mean_delivery_h")]
        )
        assert row["at_dc"] + row["on_drones"] + row["at_tps"] + row["on_trucks"] == summary["in_system"]
    assert rows[-1]["cost_per_day"] == summary["cost_per_day"]


def test_the_collector_keeps_up_and_can_be_replaced(tmp_path):
    model = dr.DeliveryModel(city(tmp_path))
    collector = model.datacollector
    for minutes in (2, 1.5, 1.5):
        model.run_for(minutes)
        collector.collect(model)
    assert collector.get_model_vars_dataframe().minute.tolist() == [0, 1, 2, 3, 3.5, 4, 5]
    model.datacollector = own = mesa.DataCollector({"time": "time"})
    assert model.datacollector is own


@pytest.mark.parametrize("rng", [np.random.SeedSequence(3), 2**62, "42"], ids=repr)
def test_any_kind_of_rng_picks_the_same_orders_again(tmp_path, rng):
    seeds = {dr.DeliveryModel(city(tmp_path), rng=rng).params.seed for _ in range(2)}
    assert len(seeds) == 1 and seeds != {1}


@pytest.mark.slow
def test_solaraviz_resets_to_the_models_own_scenario(tmp_path):
    import ipyvuetify as v
    import solara
    from mesa.visualization import SolaraViz, make_plot_component

    scenario, seen = city(tmp_path, **MIXED), []

    def watcher(model):
        seen.append(model)
        return solara.Text(str(model.time))

    sliders = {"trucks": {"type": "SliderInt", "value": 4, "min": 1, "max": 9}}
    page = SolaraViz(
        dr.DeliveryModel(scenario, 2),
        components=[watcher, make_plot_component("in_system")],
        model_params=sliders,
    )
    _, context = solara.render(solara.AppLayout(children=[page]), handle_error=False)
    for button in ("Step", "Reset"):
        context.find(v.Btn, children=[button]).widget.click()
    context.close()
    assert (seen[0].time, seen[-1].time) == (1, 0)
    assert (seen[-1].params, seen[-1].replication) == (scenario.replace(trucks=4), 2)


def test_geodata(tmp_path):
    run = dr.simulate(town(tmp_path, sites=[2, 4, 9], tps=1, orders=[(6, 0, 1), (3, 0, 1), (5, 0, 1)]))
    points = lambda name: [xy(point.y, point.x)[0] for point in run.geodata(name).geometry]  # noqa: E731
    assert (points("tps"), points("customers"), points("sites")) == ([4], [6, 3, 5], [0, 4, 2, 4, 9])
    assert run.geodata("tps").customers.tolist() == run.geodata("zones").customers.tolist() == [3]
    routes = run.geodata("routes")
    assert routes.crs == "EPSG:4326"
    assert routes.to_crs("+proj=eqc +R=6371009").length.tolist() == approx((1000 * routes.km).tolist())
    assert routes.km.sum() == approx(run.legs.km.sum())
    assert dr.simulate(run.scenario.replace(system="truck_only")).geodata("tps").empty
    with pytest.raises(dr.InputError, match="Did you mean 'tps'"):
        run.geodata("tp")


@pytest.mark.parametrize("speed", [15, "limits"])
def test_the_road_graph_has_the_trucks_own_times_and_can_be_passed_back(tmp_path, speed):
    streets = [(*street, {"maxspeed": 20 + 7 * n % 50}) for n, street in enumerate(grid(4))]
    dead_end = ((0, 0), (-1, 0), {"oneway": True})
    scenario = city(tmp_path, streets=[dead_end, *streets], truck_speed_kmh=speed)
    graph, run = dr.road_graph(scenario), dr.simulate(scenario)
    assert nx.is_strongly_connected(graph) and len(ox.graph_to_gdfs(graph, nodes=False)) == len(graph.edges)
    nodes = {(data["y"], data["x"]): node for node, data in graph.nodes(data=True)}
    for leg in run.legs.query("activity == 'driving'").head(20).itertuples():
        ends = nodes[leg.origin_lat, leg.origin_lon], nodes[leg.destination_lat, leg.destination_lon]
        seconds = nx.shortest_path_length(graph, *ends, weight="travel_time")
        assert seconds == approx(60 * (leg.end_min - leg.start_min), abs=1e-3)
    assert dr.simulate(scenario.replace(roads=graph)).summary == approx(run.summary)


def test_mesas_time_can_be_observed():
    model, seen = dr.DeliveryModel(warmup_h=0, duration_h=1), []

    def note(signal):
        seen.append((signal.additional_kwargs["new"], model.time))

    model.observe("time", "changed", note)
    model.run_model()
    assert len(seen) > 100
    assert seen[-1] == (60, 60)
    assert all(new == time for new, time in seen)


def test_the_entries_of_one_of_mesas_scenarios_are_keys():
    class Mine(MesaScenario):
        trucks: int = 3
        drones = 2

    params = dr.DeliveryModel(Mine(rng=7, tps=2), drones=4).params
    assert params == dr.Scenario.load().replace(trucks=3, drones=4, tps=2, seed=7)
    assert dr.DeliveryModel(Mine()).params == dr.Scenario.load().replace(trucks=3, drones=2)
    assert dr.DeliveryModel(dr.DeliveryModel(params).scenario).params == params
    with pytest.raises(dr.InputError, match=r"Unknown key 'truks'.*Did you mean 'trucks'"):
        dr.DeliveryModel(MesaScenario(truks=3))
