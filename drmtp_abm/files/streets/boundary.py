"""The outline of a place, from its name or its circle."""

from __future__ import annotations

import logging
from typing import Any

from ...errors import InputError
from ...scenario import Area
from ...scenario.text import literal
from .services import get, patiently, probe

log = logging.getLogger(__name__)

CIRCLE = "a circle, as in place = { lat = 57.7, lon = 11.97, radius_km = 5 }"
SEARCH_S = 30
SMALLEST_TOWN_KM2 = 0.02
SMALLEST_GROUNDS_KM2 = 0.25  # of a campus, an estate or the like
NOT_TOWNS = {"house", "square", "farm", "plot", "protected_area", "national_park"}


def boundary(ox: Any, place: str | Area) -> tuple[str, Any]:
    """What the place was taken to be, and its outline in degrees."""
    import shapely

    if isinstance(place, Area):
        circle = widened(ox, shapely.Point(place.lon, place.lat), place.radius_km)
        return f"{place.radius_km:g} km around lat {place.lat:g}, lon {place.lon:g}", circle
    matches = _search(ox.settings, place)
    if not matches:
        raise InputError(
            f"place = {literal(place)} was not found in OpenStreetMap. "
            f"Check the spelling and add the country, or give {CIRCLE}."
        )
    polygons = [match for match in matches if "Polygon" in match.get("geojson", {}).get("type", "")]
    for match in polygons:
        outline = shapely.geometry.shape(match["geojson"]).buffer(0)
        # Grounds count only as the best match. Further down they are a station or a park of the same name.
        grounds = match is matches[0] and _kind(match) != "building"
        km2 = 0 if outline.is_empty else area_km2(ox, outline)
        if (_is_town(match) and km2 >= SMALLEST_TOWN_KM2) or (grounds and km2 >= SMALLEST_GROUNDS_KM2):
            return match.get("display_name", place), outline

    why = "is only a point in OpenStreetMap, with no boundary polygon"
    if polygons:
        name, kind = polygons[0].get("display_name", place), _kind(polygons[0])
        why = f"has no boundary in OpenStreetMap, only a building or the like: {name} ({kind})"
    centre = next(filter(_is_town, matches), matches[0])
    circle = Area(round(float(centre["lat"]), 4), round(float(centre["lon"]), 4), 5)
    raise InputError(f"place = {literal(place)} {why}. Give a circle: place = {literal(circle)}.")


def _search(settings: Any, place: str) -> list[dict[str, Any]]:
    """Nominatim's matches, best first. OSMnx would give only the first polygon, whatever it is of."""
    log.info("Looking up %s", place)
    url, timeout = settings.nominatim_url, min(SEARCH_S, settings.requests_timeout)
    query = {"format": "json", "polygon_geojson": 1, "dedupe": 0, "limit": 50, "q": place}
    query["key"] = settings.nominatim_key
    patiently(url, lambda: probe(settings, url))
    reply = patiently(url, lambda: get(settings, url, "search", params=query, timeout=timeout))
    return sorted(reply.json(), key=lambda match: -(match.get("importance") or 0))


def _kind(match: dict[str, Any]) -> str:
    return match.get("class") or match.get("category") or "place"


def _is_town(match: dict[str, Any]) -> bool:
    return _kind(match) in ("boundary", "place") and match.get("type") not in NOT_TOWNS


def area_km2(ox: Any, shape: Any) -> float:
    return ox.projection.project_geometry(shape)[0].area / 1e6


def widened(ox: Any, shape: Any, km: float) -> Any:
    """A shape in degrees, grown by `km` all round."""
    flat, crs = ox.projection.project_geometry(shape)
    return ox.projection.project_geometry(flat.buffer(1000 * km), crs=crs, to_latlong=True)[0]
