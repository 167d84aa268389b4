"""Generated customers, candidate sites and DC."""

import numpy as np
import pytest

from drmtp_abm import InputError, Scenario
from drmtp_abm.city.geo import great_circle_km
from drmtp_abm.city.region import build_region
from tests.towns import at, grid, line, town, write_points, xy


def places(scenario, name):
    region = build_region(scenario)
    nodes = np.atleast_1d(getattr(region, name))
    return sorted(map(xy, region.roads.lat[nodes], region.roads.lon[nodes]))


def test_customers_and_sites_are_on_residential_living_and_tertiary_streets(tmp_path):
    classes = ["residential", "living_street", "tertiary", "primary", "unclassified", "service", "motorway"]
    spine = [(*ends, {"highway": "secondary"}) for ends in line(6)]
    scenario = town(
        tmp_path, streets=spine + [((x, 0), (x, 1), {"highway": c}) for x, c in enumerate(classes)]
    )
    homes = [(x, y) for x in range(3) for y in range(2)]
    assert places(scenario, "customers") == places(scenario, "sites") == homes


def test_an_area_with_too_few_nodes_gives_them_all(tmp_path):
    scenario = town(tmp_path, streets=grid(), area={**at(2, 2), "radius_km": 1.2})
    assert places(scenario, "customers") == [(1, 2), (2, 1), (2, 2), (2, 3), (3, 2)]


def test_an_area_with_no_homes_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"area.*\b7\.0 km"):
        build_region(town(tmp_path, area={**at(5, 7), "radius_km": 2}))


def test_customers_are_drawn_evenly_without_replacement(tmp_path):
    # 200 draws of 5 nodes among 10 take each 100 times, give or take 7.
    scenario = town(tmp_path, streets=line(9), customer_count=5, site_count=1)
    draws = [build_region(scenario.replace(layout_seed=seed)).customers for seed in range(200)]
    assert {len(set(draw)) for draw in draws} == {5}
    assert np.bincount(np.concatenate(draws)) == pytest.approx([100] * 10, abs=25)


def test_only_the_layout_seed_moves_customers(tmp_path):
    scenario = town(tmp_path, streets=grid(), customer_count=8)
    assert places(scenario, "customers") == places(scenario.replace(seed=2, site_count=5), "customers")
    assert places(scenario, "customers") != places(scenario.replace(layout_seed=2), "customers")


def test_sites_spread_over_the_customers_not_the_map(tmp_path):
    customers = write_points(tmp_path / "customers.csv", [(x,) for x in range(20, 29)])
    scenario = town(tmp_path, streets=line(30), customers=customers, site_count=5)
    assert places(scenario, "sites") == [(x, 0) for x in (20, 22, 24, 26, 28)]
    assert len(set(places(scenario.replace(site_count=15), "sites"))) == 15


def test_an_unset_depot_is_near_the_edge_and_reported(tmp_path):
    scenario = town(tmp_path, streets=grid(9), depot=None)
    ((x, y),) = places(scenario, "depot")
    assert {x, y} & {0, 8}
    assert any(f"{at(x, y)['lon']:.5f}" in note for note in build_region(scenario).notes)


@pytest.mark.parametrize(
    ("preset", "count", "reach"), [("gothenburg", 600, 2), ("gothenburg-sparse", 260, 9)]
)
def test_the_embedded_presets_have_their_stated_customers(preset, count, reach):
    region = build_region(Scenario.load(preset))
    km = great_circle_km(
        57.699, 11.97, region.roads.lat[region.customers], region.roads.lon[region.customers]
    )
    assert (len(set(region.customers)), len(set(region.sites))) == (count, 200)
    assert reach / 2 < km.max() <= reach
    assert len(set(region.demand.weight)) == 1
