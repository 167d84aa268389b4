"""Users' points to road nodes, with a guess at what went wrong when one is off the map."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.points import Points
from ..files.sheet import columns_line, row_list
from ..notes import Caution
from ..scenario import Point, Scenario
from ..scenario.text import literal
from ..units import Floats, Ints
from .roads import Roads


def snap_point(roads: Roads, point: Point, name: str, scenario: Scenario) -> int:
    """The node for a point that the scenario gives under the key `name`."""
    nodes, metres = roads.snap([point.lat], [point.lon])
    if metres[0] <= scenario.max_snap_m:
        return int(nodes[0])

    def turned(point: Point) -> Point:
        return Point(point.lon, point.lat) if is_on_map(point.lon, point.lat, roads, scenario) else point

    remedy = f'Move the point, or set {name} = "none" to have it chosen.'
    if turned(point) != point:
        given = getattr(scenario, name)
        mended = turned(given) if isinstance(given, Point) else [turned(each) for each in given]
        remedy = f"Its latitude and longitude look swapped. Set {name} = {literal(mended)}."
    raise InputError(
        f"{name} has the point {literal(point)}, which is {metres[0] / 1000:,.1f} km from the nearest road, "
        f"beyond max_snap_m = {scenario.max_snap_m:g}. The map's centre is at {_centre(roads)}. {remedy}"
    )


def is_on_map(lat: float, lon: float, roads: Roads, scenario: Scenario) -> bool:
    _, metres = _snap(roads, np.array([lat]), np.array([lon]))
    return bool(metres[0] <= scenario.max_snap_m)


def rows_on_map(points: Points, roads: Roads, scenario: Scenario, notes: list[str]) -> pd.DataFrame:
    """The rows with their nodes. Those off the map are refused, or with `drop_far` left out."""
    rows = points.rows
    nodes, metres = _snap(roads, rows["lat"].to_numpy(), rows["lon"].to_numpy())
    far = metres > scenario.max_snap_m
    if not far.any():
        return rows.assign(node=nodes)
    swapped = points.swapped["lat"].to_numpy(), points.swapped["lon"].to_numpy()
    fits_swapped = _snap(roads, *swapped)[1] <= scenario.max_snap_m
    lat, lon = points.columns.get("lat"), points.columns.get("lon")
    if far.all() and fits_swapped.any() and lat and lon:
        if lat != lon:
            line = columns_line(scenario, {"lat": lon, "lon": lat})
            raise InputError(
                f"{points.name}: {lat!r} and {lon!r} look swapped. No row is on the map as it stands, but "
                f"{fits_swapped.sum():,} of {len(far):,} are the other way round. Set {line}."
            )
        notes.append(f"In {points.name}, {lat!r} is read the other way round, which puts it on the map.")
        turned = replace(points, rows=rows.assign(lat=swapped[0], lon=swapped[1]))
        return rows_on_map(turned, roads, scenario, notes)
    if scenario.drop_far and not far.all():
        count = f"{far.sum():,} of {len(far):,} rows in {points.name}"
        notes.append(Caution(f"Dropped {count} as off the map: {row_list(rows.index[far])}."))
        return rows.assign(node=nodes)[~far]

    first = int(far.argmax())
    problem = _diagnose(rows["lat"].iloc[first], rows["lon"].iloc[first], metres[first], roads, scenario)
    if fits_swapped[first]:
        problem = "it is off the map, but on it the other way round: its two coordinates look swapped"
    if far.all():
        remedy = (
            f"No row is on the map, whose centre is at {_centre(roads)}. "
            "Correct the file, or set roads or place."
        )
    else:
        others = f" ({far.sum():,} of {len(far):,} rows are off the map)" if far.sum() > 1 else ""
        remedy = f"Correct it, or set drop_far = true to drop such rows{others}."
    raise InputError(f"{points.name}, row {rows.index[first]}: {problem}. {remedy}")


def _snap(roads: Roads, lat: Floats, lon: Floats) -> tuple[Ints, Floats]:
    """As `Roads.snap`, but what is not on the globe is infinitely far."""
    real = (np.abs(lat) <= 90) & (np.abs(lon) <= 360)
    nodes, metres = roads.snap(np.where(real, lat, 0), np.where(real, lon, 0))
    return nodes, np.where(real, metres, np.inf)


def _diagnose(lat: float, lon: float, metres: float, roads: Roads, scenario: Scenario) -> str:
    point = f"lat {lat:.8g}, lon {lon:.8g}"
    if np.isnan(lat) or np.isnan(lon):
        return f"{'lat' if np.isnan(lat) else 'lon'} is empty, so it has no coordinates"
    if lat == lon == 0:
        return "it is at 0,0, which usually means that its address was not found"
    if np.isinf(metres):
        cause = "It may be in metres, not degrees, or have lost its decimal point"
        return f"{point} is not on the globe. {cause}"
    far = f"it is {metres / 1000:,.1f} km from the nearest road, beyond max_snap_m = {scenario.max_snap_m:g}"
    if is_on_map(lat, -lon, roads, scenario) or is_on_map(-lat, lon, roads, scenario):
        return f"{far}; a minus sign seems to be missing or extra"
    return far


def _centre(roads: Roads) -> str:
    return f"lat {np.median(roads.lat):.4f}, lon {np.median(roads.lon):.4f}"
