"""The controls for the world outside: the working day, traffic, wind and closed airspace."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from statistics import fmean

import numpy as np
import solara

from ..city.geo import great_circle_km
from ..city.region import build_region
from ..scenario import Area, Scenario
from .parts import Choices, Slider, Tag

COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
DAYS = ("Nonstop", "Working day")
WIND_STEP_KMH = 5
WIDEST_ZONE_KM = 2.0


@solara.component
def Conditions(start: Scenario, sides: Sequence[Scenario], change: Callable[..., None]) -> None:
    """`start` is the scenario as it was opened, and `sides` are those that the controls change."""
    now = sides[-1]
    with Tag("div", "fields"):
        Choices("Hours", DAYS, DAYS[now.working_days], lambda day: change(working_days=day == DAYS[1]))

    profile = start.hourly_traffic or (1.0,)
    percent = round(100 * fmean(now.hourly_traffic or (1.0,)) / fmean(profile))

    def set_traffic(percent: float) -> None:
        change(
            hourly_traffic=start.hourly_traffic
            if percent == 100
            else [each * percent / 100 for each in profile]
        )

    Slider(
        "Traffic", percent, (50, 250, 10), f"{percent - 100:+}%" if percent != 100 else "usual", set_traffic
    )

    strongest = (min(side.drone_speed_kmh for side in sides) - 1e-9) // WIND_STEP_KMH * WIND_STEP_KMH
    wind_span = (0, max(strongest, now.wind_kmh), WIND_STEP_KMH)
    Slider("Wind", now.wind_kmh, wind_span, f"{now.wind_kmh:g} km/h", lambda kmh: change(wind_kmh=kmh))
    compass = COMPASS[round(now.wind_from_deg / 45) % 8]
    Slider(
        "Wind from",
        now.wind_from_deg,
        (0, 315, 45),
        compass,
        lambda deg: change(wind_from_deg=deg),
        disabled=not now.wind_kmh,
    )

    circles = now.no_fly if isinstance(now.no_fly, tuple) else ()
    from_file, km = bool(now.no_fly and not circles), circles[0].radius_km if circles else 0

    def set_zone(km: float) -> None:
        first = circles[0] if circles else _in_the_way(now)
        change(no_fly=[*([first._replace(radius_km=km)] if km else []), *circles[1:]])

    text = "file" if from_file else f"{km:g} km" if km else "none"
    Slider("No-fly zone", km, (0, max(km, WIDEST_ZONE_KM), 0.25), text, set_zone, disabled=from_file)


def _in_the_way(scenario: Scenario) -> Area:
    """On the line from the DC to the middle of the customers, with room to grow."""
    region = build_region(scenario)
    points = np.column_stack([region.roads.lat, region.roads.lon])
    depot, middle = points[region.depot], points[region.customers].mean(axis=0)
    share = np.clip(1.5 / max(float(great_circle_km(*depot, *middle)), 0.01), 0.5, 1)
    lat, lon = (depot + share * (middle - depot)).round(5).tolist()
    return Area(lat, lon, 0.25)
