"""Where a scenario's TPs go: its keys as a siting problem, and the answer, cached."""

from __future__ import annotations

import logging
import math
import os
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..scenario import Scenario
from ..scenario.energy import battery_needed_kwh, can_fly, flight_kwh
from ..scenario.fleet import Squad, setting, shuttle_of
from ..scenario.own import OwnPolicy
from ..scenario.text import literal
from ..siting import Siting, locate
from ..siting.entry import check_memory
from ..siting.problem import Problem
from ..support.cache import cached, fingerprint
from ..support.messages import InfeasibleError, InputError, count
from ..support.units import Arrays, Floats, Ints
from ..support.writing import whole_file
from .flights import Air, Flights
from .points import snap_point
from .region import Region, build_region
from .travel import Travel

if TYPE_CHECKING:
    from ..siting.rules import Rules

log = logging.getLogger(__name__)


class SitingInputs(NamedTuple):
    """What siting needs to know. The trips are in minutes or in USD, as `siting_objective` says."""

    sites: Ints  # each candidate's road node
    by_truck: Floats  # from each site to each customer
    supply: Floats  # from the DC to each site, by drone or by shuttle
    in_reach: Ints  # the rows of the sites that can be supplied
    weights: Floats | None  # of the customers


def siting_inputs(scenario: Scenario) -> SitingInputs:
    region = build_region(scenario)
    sites = region.sites
    if scenario.placed_tps:
        sites = np.array([snap_point(region.roads, tp, "placed_tps", scenario) for tp in scenario.placed_tps])
    check_limits(scenario, len(sites), len(region.customers))
    check_memory(len(sites), len(region.customers))
    by_truck = _drives(scenario, region, sites)
    weights = region.demand.weight if scenario.siting_by_demand else None
    if shuttle := shuttle_of(scenario):
        return SitingInputs(
            sites, by_truck, _by_road(scenario, region, sites, shuttle), np.arange(len(sites)), weights
        )
    flights = Flights(region, np.append(sites, region.depot), len(sites), Air.of(scenario))
    in_reach = sites_in_reach(scenario, flights)
    return SitingInputs(sites, by_truck, _by_air(scenario, flights), in_reach, weights)


def site_tps(scenario: Scenario) -> tuple[Ints, Siting]:
    """The candidate sites' nodes, and the choice among them. Placed TPs are their own only candidates."""
    sites, by_truck, supply, in_reach, weights = siting_inputs(scenario)
    rules = None if scenario.siting_rules is None else _rules(scenario, sites).only(in_reach)

    def solve() -> Arrays:
        if not scenario.placed_tps:
            sizes = (
                count(scenario.tps, "TP"),
                count(len(in_reach), "site"),
                count(by_truck.shape[1], "customer"),
            )
            log.info("Choosing %s among %s for %s", *sizes)
        siting = locate(
            by_truck[in_reach],
            scenario.tps,
            drone_time=supply[in_reach],
            alpha=scenario.alpha,
            weights=weights,
            capacity=scenario.tp_capacity,
            time_limit_s=scenario.siting_time_limit_s,
            rules=rules,
        )
        siting = replace(siting, sites=in_reach[siting.sites], assignment=in_reach[siting.assignment])
        return {field.name: np.asarray(getattr(siting, field.name)) for field in fields(siting)}

    # An unproven layout is kept too: every run of a study must use the same one.
    options = (scenario.tps, scenario.alpha, scenario.tp_capacity, scenario.siting_time_limit_s)
    ruled = [rules.key()] if rules else []
    stored = cached("siting-1", fingerprint(by_truck, supply, in_reach, weights, options, *ruled), solve)
    plain: dict[str, Any] = {name: value if value.ndim else value.item() for name, value in stored.items()}
    return sites, Siting(**plain)


def write_model(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Save the scenario's equations 1-5, with its `siting_rules`, as an LP file."""
    from ..siting.pairs import write_lp

    sites, by_truck, supply, in_reach, weights = siting_inputs(scenario)
    cost = by_truck * (1 if weights is None else weights)
    opening = scenario.alpha * np.nan_to_num(supply, posinf=0)
    problem = Problem(cost[in_reach], opening[in_reach], scenario.tps, scenario.tp_capacity, math.inf)
    rules = _rules(scenario, sites).only(in_reach)
    with whole_file(path) as draft:
        write_lp(problem, rules, draft)


def _rules(scenario: Scenario, sites: Ints) -> Rules:
    from ..siting.rules import Rules

    given = scenario.siting_rules
    if given is None:
        return Rules.of(None, len(sites))
    if not isinstance(given, OwnPolicy):
        raise InputError(
            f'siting_rules = "{given}" stands for a Python function, which a file cannot hold. '
            'Pass it in again with scenario.replace(siting_rules=...), or set siting_rules = "none".'
        )
    import geopandas as gpd

    region = build_region(scenario)
    lat, lon = region.roads.lat[sites], region.roads.lon[sites]
    table = gpd.GeoDataFrame({"lat": lat, "lon": lon}, geometry=gpd.points_from_xy(lon, lat), crs="EPSG:4326")
    utm = (32601 if lat[0] >= 0 else 32701) + int((lon[0] + 180) % 360 // 6)
    name = "siting_rules (which also apply to placed_tps)" if scenario.placed_tps else "siting_rules"
    return Rules.of(given.function, len(sites), name, table.to_crs(utm))


def _drives(scenario: Scenario, region: Region, sites: Ints) -> Floats:
    """From each site to each customer."""
    travel = Travel(region.roads, scenario.truck_speed_kmh, scenario.traffic_factor)
    minutes = travel.minutes(sites, region.customers)
    if scenario.siting_objective == "time":
        return minutes
    if isinstance(scenario.truck_speed_kmh, float):
        km = minutes / 60 * scenario.truck_speed_kmh
    else:
        km = travel.streets.search(sites, region.customers)["km"]
    return km * scenario.truck_cost_per_km + minutes / 60 * scenario.driver_cost_per_h


def _by_air(scenario: Scenario, flights: Flights) -> Floats:
    """The time of a flight from the DC to each site, or the cost of a full one there and back."""
    if scenario.siting_objective == "time":
        return flights.round_trips[0][:-1] * 60 / scenario.drone_speed_kmh
    out, back = (np.nan_to_num(km[:-1], posinf=0) for km in flights.round_trips)  # closed sites are left out
    kwh = out * flight_kwh(scenario, 2, scenario.drone_capacity) + (back - out) * flight_kwh(scenario, 1, 0)
    drone_days = (out + back) * 60 / scenario.drone_speed_kmh / 60 / scenario.day_h
    return kwh * scenario.electricity_cost_per_kwh + drone_days * scenario.drone_cost_per_day


def _by_road(scenario: Scenario, region: Region, sites: Ints, shuttle: Squad) -> Floats:
    """The same for a shuttle's drive, at its own speed and prices."""
    travel = Travel(region.roads, scenario.truck_speed_kmh, scenario.traffic_factor)
    minutes, km = travel.among(sites, np.array([region.depot]))
    if speed := setting(scenario, shuttle.vehicle, "speed_kmh"):
        minutes = km * 60 / speed
    if scenario.siting_objective == "time":
        return minutes[-1, :-1]
    round_km, round_min = (each[-1, :-1] + each[:-1, -1] for each in (km, minutes))
    an_hour = shuttle.cost_per_h + shuttle.cost_per_day / scenario.day_h
    return round_km * shuttle.cost_per_km + round_min / 60 * an_hour


def check_limits(scenario: Scenario, sites: int, customers: int) -> None:
    """The solver would refuse these too, but not in the scenario's words."""
    tps, capacity = scenario.tps, scenario.tp_capacity
    if tps > sites:
        more = "add rows to the sites file" if scenario.sites is not None else "raise site_count"
        raise InfeasibleError(
            f"tps = {tps} is more than the {count(sites, 'candidate site')}. Give at most {sites}, or {more}."
        )
    if capacity and capacity * tps < customers:
        enough = math.ceil(customers / capacity)
        raise InfeasibleError(
            f"tp_capacity = {capacity} lets {count(tps, 'TP')} serve {capacity * tps} of the {customers} "
            f"customers. Raise it to {math.ceil(customers / tps)}"
            + (f", or tps to {enough}." if enough <= sites else ".")
        )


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
