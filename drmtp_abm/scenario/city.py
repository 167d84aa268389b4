"""The keys that say where deliveries happen and who orders."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from .kinds import (
    EMBEDDED,
    FITTED,
    Area,
    Choice,
    ColumnNames,
    Columns,
    Crs,
    File,
    Flag,
    Location,
    Number,
    Place,
    Point,
    Profile,
    Zones,
    key,
)
from .memory_file import MemoryFile
from .road_columns import RoadColumns

MAX_CUSTOMERS = 15_000  # the travel matrices take 16 bytes for each pair of them
MAX_SITES = 2_000


@dataclass(frozen=True, kw_only=True, repr=False)
class CityKeys:
    roads: Path | MemoryFile | str | None = key(
        None, File(or_word=EMBEDDED), "The road map. It overrides `place`."
    )
    place: str | Area | None = key(
        None, Place(), "A place, or a circle, whose roads are downloaded from OpenStreetMap."
    )
    road_columns: ColumnNames | None = key(
        None, RoadColumns(), "A street layer's columns for direction, class and speed, if they need naming."
    )
    depot: Point | None = key(None, Location(), "The DC. If unset, a node near the edge of the map.")
    max_snap_m: float = key(1000.0, Number(), "How far a point may lie from the nearest road node.", "m")
    no_fly: Path | MemoryFile | tuple[Area, ...] | None = key(
        None, Zones(), "Closed airspace: circles, or a file of polygons."
    )

    customers: Path | MemoryFile | None = key(
        None, File(), "Customers: lat, lon, optional weight and packages. Generated if unset."
    )
    area: Area | None = key(
        None, Location(radius=True), "Where customers are generated. If unset, the whole map."
    )
    customer_count: int = key(600, Number(1, MAX_CUSTOMERS, whole=True), "How many customers are generated.")
    layout_seed: int = key(1, Number(0, 2**53, whole=True), "Seed for the generated customers.")
    sites: Path | MemoryFile | None = key(None, File(), "Candidate TP sites: lat, lon. Generated if unset.")
    site_count: int = key(200, Number(1, MAX_SITES, whole=True), "How many candidate sites are generated.")

    orders: Path | MemoryFile | None = key(
        None, File(), "An order history to replay: placed_min or a timestamp, lat, lon, optional packages."
    )
    fit_orders: bool = key(
        False, Flag(), "Draw orders at random like those of the history; do not replay it."
    )
    iat_min: float | str = key(
        1.0, Number(0.001, or_word=FITTED), 'Mean time between orders; "fitted" takes the history\'s.', "min"
    )
    hourly_demand: tuple[float, ...] | None = key(
        None, Profile(), "Relative demand in each hour from the start, repeated. If unset, it is even."
    )
    packages_per_order: float = key(1.0, Number(1, 1_000), "Mean number of packages in an order.")

    columns: ColumnNames | None = key(
        None, Columns(), "The tables' columns. If unset, found by their names and values."
    )
    date_order: str | None = key(
        None,
        Choice(("dmy", "mdy", "ymd")),
        "How to read a date such as 01/02/03, if the file leaves it open.",
    )
    crs: str | None = key(None, Crs(), "The coordinate system of files that are in metres and declare none.")
    drop_far: bool = key(
        False, Flag(), "Leave out rows that are off the map, or whose place or time is missing or broken."
    )

    def _check_city(self) -> None:
        if self.roads is None and self.place is None:
            raise InputError(
                'The scenario has no map. Set roads to a file, place to a name, or base = "gothenburg".'
            )
        if self.fit_orders and self.orders is None:
            raise InputError(
                "fit_orders = true needs a history. Set orders to a file, or fit_orders = false."
            )
        if self.iat_min == FITTED and not self.fit_orders:
            raise InputError(
                'iat_min = "fitted" needs orders and fit_orders = true. Set them, or give a number.'
            )
