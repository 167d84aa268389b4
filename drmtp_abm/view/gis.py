"""A layout and the vehicles' timed routes, as files for a GIS."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..city.layout import Layout
from ..results.result import Result, time_of_day
from ..scenario.fleet import VEHICLES
from ..scenario.own import system_name
from ..support.messages import InputError
from ..support.writing import whole_file
from .plane import Plane, zones
from .theme import CREDIT

VERSION = 1
GEOPACKAGE_VERSION = "1.2"  # GDAL 3.6, and so QGIS 3.28, warns of the newest
# A run has no calendar, and a GIS animates only dates.
MINUTE_ZERO = pd.Timestamp("2000-01-01")
LAYERS = ("tps", "customers", "sites", "zones", "routes", "no_fly")
SHAPES = {
    "no_fly": "MultiPolygon",
    "zones": "MultiPolygon",
    "routes": "LineString",
    "customers": "Point",
    "sites": "Point",
}


def layer_of(result: Result, name: str) -> gpd.GeoDataFrame:
    """One of `LAYERS`, for the whole run."""
    if name == "routes":
        return _routes(result, 0, np.inf)
    layers = _layout_layers(result._layout)
    return layers[name] if name in layers else layers["sites"].query("kind == 'tp'").reset_index(drop=True)


def write_geojson(layout: Layout, path: str | os.PathLike[str]) -> None:
    """The zones, customers and sites in one collection; each feature's `kind` says which it is."""
    features = []
    for layer in _layout_layers(layout).values():
        features += layer.to_geo_dict(na="drop", drop_id=True)["features"]
    collection = {"type": "FeatureCollection", "version": VERSION, "credit": CREDIT, "features": features}
    with whole_file(path) as draft:
        draft.write_text(json.dumps(collection) + "\n", encoding="utf-8")


def write_geopackage(
    results: Sequence[Result], start_min: float, end_min: float, path: str | os.PathLike[str]
) -> None:
    """Layers of zones, customers, sites and the routes under way between two times.

    The columns `run` (from 0) and `system` tell the sides of a race apart.
    """
    from pyogrio.errors import DataLayerError, DataSourceError

    runs = [_layout_layers(r._layout) | {"routes": _routes(r, start_min, end_min)} for r in results]
    about = {"VERSION": str(VERSION), "CREDIT": CREDIT}
    options = {"index": False, "metadata": about, "dataset_options": {"VERSION": GEOPACKAGE_VERSION}}
    with whole_file(path) as draft:
        draft.touch()  # so that the system, not GDAL, says why a place cannot be written to
        draft.unlink()
        for name, shape in SHAPES.items():
            layer = pd.concat(
                run[name].assign(run=number, system=system_name(results[number].scenario.system))
                for number, run in enumerate(runs)
            )
            if name == "no_fly" and layer.empty:
                continue
            try:
                layer.to_file(draft, "GPKG", layer=name, geometry_type=shape, **options)
            except (DataLayerError, DataSourceError) as error:
                raise InputError(f"Cannot write {path}: {error}. Choose another place.") from error


def _layout_layers(layout: Layout) -> dict[str, gpd.GeoDataFrame]:
    roads, candidates, tps = layout.region.roads, layout.region.sites, len(layout.tp_places)
    plane = Plane(roads)
    served = np.bincount(layout.customer_tp + 1, minlength=tps + 1)[1:]  # -1 stands for no TP
    areas = [_area(zone, plane) for zone in shapely.orient_polygons(zones(layout, plane))]
    nodes = np.concatenate([layout.nodes[layout.hubs], candidates])
    none = [-1] * len(candidates)
    closed = layout.region.zones
    return {
        "no_fly": _layer(
            [shapely.multipolygons(shapely.get_parts(zone.shape)) for zone in closed],
            kind="no_fly",
            name=[zone.name for zone in closed],
        ),
        "zones": _layer(areas, kind="zone", tp=_numbers(range(tps)), customers=served),
        "customers": _layer(
            shapely.points(layout.lon, layout.lat)[layout.customers],
            kind="customer",
            customer=layout.customers,
            tp=_numbers(layout.customer_tp),
            weight=layout.region.demand.weight.astype(float),
        ),
        "sites": _layer(
            shapely.points(roads.lon[nodes], roads.lat[nodes]),
            kind=["dc"] + ["tp"] * tps + ["candidate"] * len(candidates),
            tp=_numbers([*range(-1, tps), *none]),
            customers=_numbers([-1, *served, *none]),
        ),
    }


def _area(zone: Any, plane: Plane) -> Any:
    if zone.is_empty:
        return None
    return shapely.multipolygons(shapely.get_parts(shapely.transform(zone, plane.lon_lat)))


def _routes(result: Result, start_min: float, end_min: float) -> gpd.GeoDataFrame:
    """A line for each drive and flight, whole even if it began before the span or ends after it."""
    layout, legs = result._layout, result._record.legs
    order = np.lexsort((legs["number"], legs["vehicle"]))  # that of the legs table
    during = (legs["end_min"] > start_min) & (legs["start_min"] < end_min)
    wanted = (during & (layout.nodes[legs["origin"]] != layout.nodes[legs["destination"]]))[order]
    lines = []
    street_line = cache(lambda *ends: shapely.linestrings(layout.trace(*ends)[0][:, ::-1]))
    flight_line = cache(
        lambda *ends: shapely.remove_repeated_points(
            shapely.linestrings(layout.flights.trace(*map(int, ends))[0][:, ::-1])
        )
    )
    for leg in order[wanted]:
        ends = [legs["origin"][leg], legs["destination"][leg]]
        if VEHICLES[legs["vehicle"][leg]] == "truck":
            lines.append(street_line(*ends))
        else:
            lines.append(flight_line(*ends))
    columns = [name for name in result.legs.columns if not name.endswith(("_lat", "_lon"))]
    table = result.legs.loc[wanted, columns]
    zero = MINUTE_ZERO + pd.Timedelta(minutes=time_of_day(result, 0) if result.scenario.working_days else 0)
    times = {
        f"{end}_time": (zero + pd.to_timedelta(table[f"{end}_min"], "min")).dt.round("ms")
        for end in ("start", "end")
    }
    return _layer(lines, **table.assign(**times).reset_index(drop=True))


def _layer(shapes: Any, **columns: Any) -> gpd.GeoDataFrame:
    table = pd.DataFrame(columns, index=range(len(shapes)))
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes), crs="EPSG:4326")


def _numbers(values: Any) -> Any:
    """Whole numbers, with a gap for each -1."""
    numbers = pd.Series(values, dtype="Int64")
    return numbers.mask(numbers < 0)
