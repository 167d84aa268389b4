"""What the Mesa model keeps in agents and lists, as arrays of plain numbers.

Each item of a queue or of the agenda has a slot of its own, so they cannot run out of room.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from ...city.layout import Layout
from ...model.record import LEG_TYPES
from ...scenario import Scenario
from ...scenario.fleet import VEHICLES, fleet_of
from ...support.units import Floats, Ints

# None of the compiled code allocates, so it needs no reference counts, which would take most of its time.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
HELPER_OPTIONS: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True}
inlined = numba.njit(**OPTIONS, **HELPER_OPTIONS)

# Unsigned, or Numba would check each index for counting from the end, which takes a tenth of the time.
INDEX = np.uint32

type Rows = NDArray[Any]

# A package that travels alone causes four legs of a drone and five of a truck, and none can cause more.
# The part that is never written to takes no memory.
MOST_LEGS_PER_PACKAGE = 9

TOTALS = ("km", "package_km", "loads", "busy_min")
STOP = np.dtype([("package", INDEX), ("place", INDEX), ("minutes", float), ("km", float)])
# Mesa records legs in the order of their start, then of the turn, and within a turn of the step.
LEG = np.dtype([*LEG_TYPES.items(), ("turn", int), ("step", int)])
FLIGHT = np.dtype([("unloaded_min", float), ("drone", int), ("step", int), ("first", INDEX), ("load", int)])
VEHICLE = np.dtype(
    [
        ("vehicle", int),  # an index of VEHICLES
        ("number", int),
        ("time", float),  # its own clock: when its last leg ends
        ("place", INDEX),  # where it is then
        ("load", int),
        ("state", int),  # of a truck, then
        ("turn", int),  # whose turn starts its next leg
        ("step", int),
        *((name, float) for name in TOTALS),  # in the window
    ]
)


def codes(*numbers: int) -> Any:
    """NumPy's integers, because Numba would compile a function anew for each of Python's."""
    return np.array(numbers)


# An item is in one queue at a time, so one array, `behind`, links all the queues of its kind.
QUEUE = np.dtype([("first", INDEX), ("last", INDEX), ("count", int)])


@inlined
def push(queue: Any, behind: Ints, item: int) -> None:
    if queue.count:
        behind[queue.last] = item
    else:
        queue.first = item
    queue.last = item
    queue.count += 1


@inlined
def pop(queue: Any, behind: Ints) -> int:
    item = queue.first
    queue.first = behind[item]
    queue.count -= 1
    return item


TURN = np.dtype([("due", float), ("vehicle", INDEX)])


@inlined
def schedule(agenda: Any, vehicle: int, due: float) -> None:
    """Set when a vehicle acts next.

    The agenda is a knock-out tournament. Its second half has a row for each vehicle, and row n has the
    winner of rows 2n and 2n + 1: the sooner, or at one instant the lower number. So row 1 is next of all.
    """
    row = len(agenda) // 2 + vehicle
    while row:
        agenda[row].due, agenda[row].vehicle = due, vehicle
        rival = agenda[row ^ 1]
        if (rival.due < due) | ((rival.due == due) & (rival.vehicle < vehicle)):  # `or` would branch
            due, vehicle = rival.due, rival.vehicle
        row >>= 1


class Params(NamedTuple):
    drones: int  # 0 is the system truck_only
    drone_capacity: int
    drone_speed_kmh: float
    handling_s: float
    park_s: float
    service_s: float
    depot: int
    start_min: float
    end_min: float
    keeps_legs: bool  # or else their totals


class Packages(NamedTuple):
    customer: Ints
    tp: Ints
    drone: Ints
    truck: Ints
    placed_min: Floats
    left_dc_min: Floats
    at_tp_min: Floats
    on_truck_min: Floats
    delivered_min: Floats


class State(NamedTuple):
    params: Params
    minutes: Floats
    km: Floats
    flight_km: Floats
    tp_places: Ints
    place_numbers: Ints
    packages: Packages
    legs: Rows
    leg_count: Ints  # one number
    vehicles: Rows  # the drones, then the trucks: the order in which they act at one instant
    agenda: Rows
    oldest: Ints  # for each TP, its first package that no drone has taken
    next_package: Ints  # for each package, the next for the same TP
    flights: Rows  # from the DC, each with the first of its packages
    at_tp: Rows  # a queue of flights for each TP, whose packages wait there
    requests: Rows  # one queue, of the TPs with no truck on its way
    next_flight: Ints  # the links of those queues
    next_tp: Ints
    route: Rows  # of the one truck whose tour is being worked out


def set_up(
    scenario: Scenario, layout: Layout, window: tuple[float, float], *, keeps_legs: bool
) -> Callable[[Packages], State]:
    """Gives a function that starts a replication, with every vehicle at the DC."""
    trucks, drones, tps = fleet_of(scenario)
    vehicles = np.zeros(drones + trucks, VEHICLE)
    vehicles["vehicle"] = [VEHICLES.index("drone")] * drones + [VEHICLES.index("truck")] * trucks
    vehicles["number"] = [*range(drones), *range(trucks)]
    vehicles["place"] = layout.depot
    keys = ("drone_capacity", "drone_speed_kmh", "handling_s", "park_s", "service_s")
    params = Params(
        drones=drones,
        depot=layout.depot,
        start_min=window[0],
        end_min=window[1],
        keeps_legs=keeps_legs,
        **{key: getattr(scenario, key) for key in keys},
    )
    minutes, km, flight_km = map(_read_only, (layout.minutes, layout.km, layout.flights.straight_from_depot))
    tp_places, place_numbers = np.array(layout.tp_places, INDEX), layout.numbers.astype(INDEX)

    def at_time_zero(packages: Packages) -> State:
        count = len(packages.customer)
        return State(
            params,
            minutes,
            km,
            flight_km,
            tp_places,
            place_numbers,
            packages,
            legs=np.empty(MOST_LEGS_PER_PACKAGE * count * keeps_legs, LEG),
            leg_count=np.zeros(1, int),
            vehicles=vehicles.copy(),
            agenda=np.zeros(2 * len(vehicles), TURN),
            oldest=np.full(tps, count, INDEX),
            next_package=np.empty(count, INDEX),
            flights=np.empty(count, FLIGHT),
            at_tp=np.zeros(tps, QUEUE),
            requests=np.zeros(1, QUEUE),
            next_flight=np.empty(count, INDEX),
            next_tp=np.zeros(tps, INDEX),
            route=np.empty(count, STOP),
        )

    return at_time_zero


def _read_only(matrix: Floats) -> Floats:
    """A worker's layout may be read-only or unaligned, and Numba would compile anew for each such kind."""
    view = np.require(matrix, float, ["C", "A", "E"]).view()
    view.flags.writeable = False
    return view
