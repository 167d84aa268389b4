"""No-fly zones: circles, and the polygons of a user's file, in degrees."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..notes import Caution, count
from ..scenario.memory_file import MemoryFile
from ..units import EARTH_RADIUS_KM, Floats
from .crs import to_degrees
from .formats.source import open_source, reading
from .limits import MAX_POINTS, check_count
from .no_fly_formats import Drawn, read_layers

SIDES = 72  # of a circle's polygon, whose corners then stand out by less than 0.1%
LARGEST_RADIUS_KM = 1000
CIRCLES = "give no_fly as a list of circles, as in no_fly = [{ lat = 57.7, lon = 11.97, radius_km = 0.5 }]"


class Zone(NamedTuple):
    name: str
    shape: Any  # a valid Shapely Polygon or MultiPolygon, in (lon, lat), cut in two at the date line


def circle(name: str, lat: float, lon: float, radius_km: float) -> Zone:
    """A polygon just outside the circle, so that a way round it never enters the circle."""
    import shapely

    if not 0 < radius_km <= LARGEST_RADIUS_KM:
        raise InputError(
            f"The no-fly zone {name!r} has a radius of {radius_km:g} km. "
            f"Give one above 0 and at most {LARGEST_RADIUS_KM:,} km."
        )
    angle, y = radius_km / EARTH_RADIUS_KM, math.radians(lat)
    room = math.pi / 2 - abs(y)
    if not 1.1 * angle < room:
        raise InputError(f"The no-fly zone {name!r} is at a pole. Check its latitude and its radius.")
    # A side is straight in degrees, so it sags into a circle that is large or near a pole.
    sag = angle * math.tan(abs(y) + angle)
    sides = SIDES * math.ceil(math.sqrt(0.95 + 2 * sag))
    reach = math.atan(math.tan(angle) * (1 + (1.02 + 2 * sag) * (math.pi / sides) ** 2 / 2))
    bearings = np.linspace(0, -2 * math.pi, sides, endpoint=False)
    north, east = math.sin(reach) * np.cos(bearings), math.sin(reach) * np.sin(bearings)
    up = math.sin(y) * math.cos(reach) + math.cos(y) * north
    out = math.cos(y) * math.cos(reach) - math.sin(y) * north
    ring = np.degrees([np.arctan2(east, out), np.arctan2(up, np.hypot(east, out))]).T + np.array([lon, 0])
    return Zone(name, _cut_at_date_line(shapely.Polygon(ring)))


def read_zones(given: Path | MemoryFile, crs: str | None) -> tuple[list[Zone], list[str]]:
    """The zones of a file, and notes on them. `crs` is for metres or feet that name no system."""
    source = open_source(given)
    with reading(source.name):
        layers = read_layers(source)
        zones = [zone for layer in layers for zone in _zones(source.name, layer.rows, layer.crs, crs)]
    if not zones:
        raise InputError(
            f"{source.name} holds no zones. Give polygons, as in a GIS file or a table with a column of WKT "
            f"named geometry, or {CIRCLES}."
        )
    notes = [f"Read {count(len(zones), 'no-fly zone')} from {source.name}."]
    notes += dict.fromkeys(note for layer in layers for note in layer.notes)
    always = "every zone is closed at all heights and at all times"
    if any(row.limited for layer in layers for row in layer.rows):
        notes.append(Caution(f"The heights and hours in {source.name} are ignored: {always}."))
    else:
        notes.append(f"Heights and hours are ignored: {always}.")
    return zones, notes


def _zones(file: str, rows: list[Drawn], declared: str | None, given: str | None) -> Iterator[Zone]:
    import shapely

    xy = shapely.get_coordinates([shape for row in rows for shape, _ in row.parts])
    check_count(file, len(xy), MAX_POINTS, "points on its zones", "Cut out a smaller area.")
    turn = to_degrees(file, declared, given, xy)
    for row in rows:
        where, areas = f"{file}, row {row.number}", []
        for drawn, radius_km in row.parts:
            shape = shapely.transform(drawn, turn)
            _check_degrees(where, shapely.get_coordinates(shape))
            if radius_km is None:
                areas += _areas(where, shape)
                continue
            try:
                areas.append(circle(row.name, shape.y, shape.x, radius_km).shape)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
        if not areas:
            raise InputError(
                f"{where}: its shape is missing or cannot be read. Give it a polygon, or remove the row."
            )
        yield Zone(row.name, areas[0] if len(areas) == 1 else shapely.union_all(areas))


def _check_degrees(where: str, xy: Floats) -> None:
    wrong = ~(np.abs(xy) <= (360, 90)).all(axis=1)
    if wrong.any():
        x, y = xy[wrong][0]
        remedy = "Correct it, or the file's coordinate system."
        if (np.abs(xy) <= (90, 180)).all():
            remedy = "Its latitude and longitude look swapped. Save it with the longitude first."
        raise InputError(f"{where}: lon {x:g}, lat {y:g} is not on the globe. {remedy}")


def _areas(where: str, shape: Any) -> list[Any]:
    """Valid polygons that cover what was drawn."""
    import shapely

    if shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [area for part in shape.geoms for area in _areas(where, part)]
    if shape.geom_type != "Polygon":
        kind = "a point with no extent" if shape.geom_type == "Point" else "a line"
        raise InputError(
            f"{where}: it is {kind}, which closes no area. Remove it, make it a polygon "
            f"(with Buffer in a GIS program), or {CIRCLES}."
        )
    shape = _joined_at_date_line(shape)
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if not shape.area:
        raise InputError(f"{where}: its polygon has no area. Correct its corners, or remove it.")
    return [_cut_at_date_line(shape)]


def _joined_at_date_line(polygon: Any) -> Any:
    """A side from 179 to -179 degrees is 2 degrees long. One from -180 to 180 does go round the globe."""
    import shapely

    if polygon.bounds[2] - polygon.bounds[0] <= 180:
        return polygon
    steps = np.abs(np.diff(shapely.get_coordinates(polygon.exterior)[:, 0]))
    if not ((steps > 180) & (steps < 360)).any():
        return polygon
    return shapely.transform(polygon, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))


def _cut_at_date_line(shape: Any) -> Any:
    import shapely
    from shapely.affinity import translate

    if shape.bounds[0] >= -180 and shape.bounds[2] <= 180:
        return shape
    globe = shapely.box(-180, -90, 180, 90)
    parts = shapely.get_parts([translate(shape, shift) & globe for shift in (-360, 0, 360)])
    return shapely.union_all(parts[shapely.area(parts) > 0])
