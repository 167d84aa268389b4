"""The places that vehicles visit, with the TPs sited and the travel times between them all."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..scenario import Scenario
from ..scenario.fleet import fleet_of
from ..siting import Siting
from ..support.cache import Recent, fingerprint
from ..support.units import Floats, Ints
from .flights import Air, Flights
from .region import Region, build_region
from .tps import site_tps
from .travel import Travel

MOST_CANDIDATES = 400  # for a sector's centre
MOST_ROUNDS = 50

_recent_sectors = Recent[Ints](64)


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """A table of places. Row n of `nodes`, `kinds`, `numbers`, `lat`, `lon` and `names` is place n.

    The customers come first, so a customer's number is also that of its place. The hubs follow: the DC, and
    then the TPs.
    """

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

    @cached_property
    def kinds(self) -> NDArray[np.str_]:
        customers = len(self.region.customers)
        return np.repeat(["customer", "DC", "TP"], [customers, 1, len(self.nodes) - customers - 1])

    @cached_property
    def numbers(self) -> Ints:
        """Each place's number among those of its kind."""
        return np.concatenate([np.arange(len(self.customers)), [0], np.arange(len(self.tp_places))])

    @cached_property
    def names(self) -> list[str]:
        rows = zip(self.kinds.tolist(), self.numbers.tolist(), strict=True)
        return [kind if kind == "DC" else f"{kind} {number}" for kind, number in rows]

    @cached_property
    def customers(self) -> Ints:
        return np.flatnonzero(self.kinds == "customer")

    @cached_property
    def depot(self) -> int:
        return np.flatnonzero(self.kinds == "DC").item()

    @cached_property
    def tp_places(self) -> list[int]:
        return np.flatnonzero(self.kinds == "TP").tolist()

    @cached_property
    def hubs(self) -> list[int]:
        return [self.depot, *self.tp_places]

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


def build_layout(scenario: Scenario) -> Layout:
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


def split_into_sectors(layout: Layout, customers: Ints, count: int) -> Ints:
    """Each customer's sector, from 0: the nearest of the centres that keep the orders' mean drive short."""
    if count == 1 or len(customers) <= count:
        return np.arange(len(customers)) % count
    weight = layout.region.demand.weight[customers]
    key = fingerprint(
        layout.region.roads.key, layout.travel.streets.by_limits, layout.nodes[customers], weight, count
    )
    centres = customers[np.unique(np.linspace(0, len(customers) - 1, MOST_CANDIDATES).astype(int))]

    def build() -> Ints:
        there_and_back = (
            layout.minutes[np.ix_(centres, customers)] + layout.minutes[np.ix_(customers, centres)].T
        )
        # As shares, so that the trucks' speed changes no tie.
        times = (there_and_back / (there_and_back.max() or 1)).round(6)
        return times[_medians(times * weight, count)].argmin(axis=0)

    return _recent_sectors.get(key, build)


def _medians(cost: Floats, count: int) -> list[int]:
    """Rows whose least values have a low sum: add the best one at a time, then swap while that helps."""
    chosen: list[int] = []

    def best_with(others: list[int]) -> int:
        return int(np.minimum(cost, cost[others].min(axis=0, initial=np.inf)).sum(axis=1).argmin())

    for _ in range(count):
        chosen.append(best_with(chosen))
    for _ in range(MOST_ROUNDS):
        before = list(chosen)
        for n in range(count):
            chosen[n] = best_with(chosen[:n] + chosen[n + 1 :])
        if chosen == before:
            break
    return sorted(chosen)
