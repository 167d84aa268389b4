"""A scenario's closed airspace, as zones."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import InputError
from ..notes import Caution
from ..scenario import Scenario
from ..scenario.text import literal
from .roads import Roads

if TYPE_CHECKING:
    from ..files.no_fly import Zone


def read_no_fly(scenario: Scenario, roads: Roads, depot: int, notes: list[str]) -> tuple[Zone, ...]:
    if scenario.no_fly is None:
        return ()
    import shapely

    from ..files.no_fly import circle, read_zones
    from .airspace import Airspace

    if isinstance(scenario.no_fly, tuple):
        zones = [circle(literal(area), *area) for area in scenario.no_fly]
    else:
        zones, read = read_zones(scenario.no_fly, scenario.crs)
        notes += read
    if name := Airspace(zones, roads.lat[[depot]], roads.lon[[depot]]).zone_at(0):
        raise InputError(
            f"The DC is inside the closed airspace {name}, so no drone could leave it. "
            "Move the depot, or take that zone out of no_fly."
        )
    city = shapely.box(roads.lon.min(), roads.lat.min(), roads.lon.max(), roads.lat.max())
    if not shapely.intersects([zone.shape for zone in zones], city).any():
        notes.append(Caution("No zone of no_fly is over this map. Are its latitudes and longitudes swapped?"))
    return tuple(zones)
