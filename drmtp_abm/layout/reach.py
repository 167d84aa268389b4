"""The sites to which a drone can bring a package and still return, and what to change if they are too few."""

from __future__ import annotations

import math

import numpy as np

from ..errors import InfeasibleError
from ..notes import count
from ..region.flights import Flights
from ..scenario import Scenario
from ..scenario.energy import battery_needed_kwh, can_fly
from ..scenario.text import literal
from ..units import Floats, Ints


def sites_in_reach(scenario: Scenario, flights: Flights) -> Ints:
    """The places of `flights` are the sites, and then the DC."""
    out, back = (km[:-1] for km in flights.round_trips)
    in_reach = np.flatnonzero(
        [can_fly(scenario, *trip) for trip in zip((out + back).tolist(), out.tolist(), strict=True)]
    )
    if len(in_reach) >= scenario.tps:
        return in_reach
    if np.isfinite(out).sum() < scenario.tps:
        raise _closed(scenario, flights, np.isfinite(out))
    raise _too_far(scenario, out, back, len(in_reach))


def _closed(scenario: Scenario, flights: Flights, is_open: np.ndarray) -> InfeasibleError:
    first = int(is_open.argmin())
    zone = flights.airspace.zone_at(first)
    why = f"inside the zone {zone}" if zone else "cut off from the DC by zones"
    if scenario.placed_tps:
        return InfeasibleError(
            f"The TP at {literal(scenario.placed_tps[first])} is {why}, where no drone may fly. "
            'Move it or the zone, or set placed_tps = "none" to let the optimiser choose.'
        )
    fewer = f"set tps = {is_open.sum()}, " if is_open.any() else ""
    return InfeasibleError(
        f"With no_fly, a drone can reach {is_open.sum()} of {count(len(is_open), 'candidate site')}, "
        f"but tps = {scenario.tps}. The first of the others is {why}. Take a zone away, {fewer}give sites "
        'outside the zones, or set system = "truck_only".'
    )


def _too_far(scenario: Scenario, out: Floats, back: Floats, in_reach: int) -> InfeasibleError:
    kwh = np.array([battery_needed_kwh(scenario, *trip) for trip in zip(out + back, out, strict=True)])
    # Of the sites that would be enough, the furthest sets each limit.
    enough = np.argsort(kwh if scenario.battery_kwh else out + back)[: scenario.tps]
    needed = {"drone_range_km": (out + back)[enough].max(), "battery_kwh": kwh[enough].max()}
    limits = {name: getattr(scenario, name) for name in needed}
    short = [name for name, limit in limits.items() if limit and limit < needed[name]]
    given = " and ".join(f"{name} = {limits[name]:g}" for name in short)
    remedy = " and ".join(f"{name} = {math.ceil(100 * needed[name] - 1e-9) / 100:g}" for name in short)
    kind = "placed TP" if scenario.placed_tps else "candidate site"
    return InfeasibleError(
        f"With {given}, a drone can reach and return from {in_reach} of {count(len(out), kind)}, "
        f"but tps = {scenario.tps}. {remedy} would do."
    )
