"""The places that vehicles visit, with the TPs sited and the travel times between them all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..region import Region, Travel, build_region
from ..region.flights import Air, Flights
from ..scenario import Scenario
from ..scenario.fleet import fleet_of
from ..siting import Siting
from ..storage import Recent, fingerprint
from ..units import Floats, Ints
from .tps import site_tps


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """Places are numbered: first the customers, then the DC, then the TPs."""

    region: Region
    travel: Travel
    siting: Siting | None  # None in a system without TPs
    nodes: Ints  # each place's road node
    customer_tp: Ints  # each customer's TP, or -1
    minutes: Floats  # by truck, from place to place
    km: Floats
    air: Air

    def __deepcopy__(self, memo: object) -> Layout:
        return self  # It never changes, so the copies of a model can share it.

    @property
    def depot(self) -> int:
        return len(self.customer_tp)

    @property
    def tp_places(self) -> range:
        return range(self.depot + 1, len(self.nodes))

    @cached_property
    def lat(self) -> Floats:
        return self.region.roads.lat[self.nodes]

    @cached_property
    def lon(self) -> Floats:
        return self.region.roads.lon[self.nodes]

    @cached_property
    def flights(self) -> Flights:
        key = fingerprint(self.region.zones_key, self.lat, self.lon, self.depot, self.air)
        return _recent_flights.get(key, lambda: Flights(self.region, self.nodes, self.depot, self.air))

    def trace(self, origin: int, destination: int) -> tuple[Floats, Floats]:
        """A drive's points (lat, lon), and the share of its time at which the truck passes each."""
        minutes = self.minutes[origin, destination]
        return self.travel.trace(self.nodes[origin], self.nodes[destination], minutes)


_recent = Recent[tuple[Floats, Floats]](3)
_recent_flights = Recent[Flights](4)  # which remember the flights that earlier runs worked out
_recent_large = Recent[tuple[Floats, Floats]](1)  # a pair of matrices can take gigabytes


_given = ContextVar[tuple[Scenario, Layout] | None]("layout", default=None)


@contextmanager
def laid_out(scenario: Scenario, layout: Layout) -> Iterator[None]:
    """Meanwhile this is the scenario's layout. A study has built it, and its workers have no files."""
    token = _given.set((scenario, layout))
    try:
        yield
    finally:
        _given.reset(token)


def build_layout(scenario: Scenario) -> Layout:
    if (given := _given.get()) and given[0] is scenario:
        return given[1]
    region = build_region(scenario)
    speed = (scenario.truck_speed_kmh, scenario.traffic_factor)
    travel = Travel(region.roads, *speed)
    siting, tps, customer_tp = None, region.sites[:0], np.full(len(region.customers), -1)
    if fleet_of(scenario).tps:
        sites, siting = site_tps(scenario)
        tps, customer_tp = sites[siting.sites], np.searchsorted(siting.sites, siting.assignment)
    hubs = np.append(region.depot, tps)
    key = fingerprint(region.roads.key, speed, region.customers, hubs)
    recent = _recent if len(region.customers) <= 3_000 else _recent_large
    minutes, km = recent.get(key, lambda: travel.among(region.customers, hubs))
    return Layout(
        region, travel, siting, np.append(region.customers, hubs), customer_tp, minutes, km, Air.of(scenario)
    )
