"""A plain second simulator of one day of `drmtp` or `truck_only`, with events. It uses none of the package.

The town is the straight road of `tests.towns`: a place is its km from the DC, and times are minutes.
A vehicle is a generator that yields its next activity, or None while it waits to be woken.
"""

import math

HANDLING, PARK, SERVICE, TRUCK_PACE = 1, 2, 3, 2


class Thing:
    def __init__(self, **values):
        vars(self).update(values)


class Day:
    def __init__(self, keys, orders, sites, events, opening=0):
        """An order is (place, minute, packages), and an event is (from minute, until minute, changes)."""
        self.keys, self.events, self.opening, self.now = keys, events, opening, opening
        self.flown = keys["system"] == "drmtp"
        self.dc = Thing(x=0, queue=[], called=False, bays=0, waiting=[])
        tps = [Thing(x=x, queue=[], called=False, bays=0, waiting=[]) for x in sites]
        rows = [(x, minute) for x, minute, count in orders for _ in range(count)]
        self.packages = [
            Thing(n=n, x=x, placed=minute, drone=None, truck=None, at_tp=None, delivered=None)
            for n, (x, minute) in enumerate(rows)
        ]
        for package in self.packages:
            package.tp = min(tps, key=lambda tp: abs(tp.x - package.x))
        self.coming, self.requests, self.idle_drones, self.idle_trucks = list(self.packages), [], [], []
        self.state = keys
        self.drones = self.fleet("drones", self.idle_drones) if self.flown else []
        self.trucks = self.fleet("trucks", self.idle_trucks)

    def fleet(self, kind, idle):
        size = max([self.keys[kind], *(changes.get(kind, 0) for _, _, changes in self.events)])
        fleet = [
            Thing(n=n, x=0, on=n < self.keys[kind], broken=False, job=None, doing=None, log=[])
            for n in range(size)
        ]
        idle += [vehicle for vehicle in fleet if vehicle.on]
        return fleet

    def run(self, limit):
        """Go from instant to instant, and note in each vehicle's `log` what it does between them."""
        edges = {time for start, end, _ in self.events for time in (start, end)}
        while self.now < limit:
            if self.now in edges:
                self.apply_events()
            while self.coming and self.coming[0].placed == self.now:
                self.dc.queue.append(self.coming.pop(0))
            self.serve_dc()
            self.send_home()
            while due := [v for v in self.drones + self.trucks if v.doing and not v.left and not v.broken]:
                self.resume(due[0])
                self.send_home()
            factors = self.keys["hourly_traffic"] or [1]
            hour = int((self.now - self.opening) // 60)
            slow = factors[hour % len(factors)] * self.state.get("traffic", 1)
            moving = [v for v in self.drones + self.trucks if v.doing and not v.broken]
            times = [self.now + v.left * (slow if v.doing == "drive" else 1) for v in moving]
            times += [time for time in edges if time > self.now] + [p.placed for p in self.coming[:1]]
            then = min([*times, self.opening + 60 * (hour + 1), limit])
            for v in self.drones + self.trucks:
                done = (then - self.now) / (slow if v.doing == "drive" else 1) if v in moving else 0
                km = done / TRUCK_PACE if v.doing == "drive" else 0
                works, stands = bool(v.job) and not v.broken, not (v.on or (v.job and not v.homing))
                v.log.append(Thing(start=self.now, end=then, km=km, works=works, stands=stands, on=v.on))
                if done:
                    v.left -= done
            self.now = then
        return self

    def apply_events(self):
        self.state, broken = dict(self.keys), set()
        for start, end, changes in sorted(self.events, key=lambda event: event[0]):
            if start <= self.now < end:
                self.state |= changes
                broken |= set(changes.get("broken", []))
        for drone in self.drones:
            drone.on = drone.n < self.state["drones"] and not self.state.get("grounded")
        for truck in self.trucks:
            truck.broken = truck.n in broken
            truck.on = truck.n < self.state["trucks"] and not truck.broken
        for idle in (self.idle_drones, self.idle_trucks):
            idle[:] = [vehicle for vehicle in idle if vehicle.on]
        if not self.falls_back() and self.dc in self.requests:
            self.requests.remove(self.dc)
            self.dc.called = False
        for drone in self.drones:
            if drone.on and not drone.job and drone not in self.idle_drones:
                self.idle_drones.append(drone)
                self.launch()
        for truck in self.trucks:
            if truck.on and not truck.job and truck not in self.idle_trucks:
                self.free(truck)
            elif not truck.broken and truck.job and not truck.doing:
                self.give_bays(truck.place)
        self.serve_dc()

    def start(self, vehicle, job, homing=False):
        vehicle.job, vehicle.homing = job, homing
        self.resume(vehicle)

    def resume(self, vehicle):
        vehicle.doing = None
        try:
            vehicle.doing, vehicle.left = next(vehicle.job) or (None, 0)
        except StopIteration:
            vehicle.job = None
            if vehicle.on and any(vehicle is drone for drone in self.drones):
                self.idle_drones.append(vehicle)
                self.launch()
            elif vehicle.on:
                self.free(vehicle)

    def falls_back(self):
        return self.flown and self.state["dc_fallback"] and not any(drone.on for drone in self.drones)

    def serve_dc(self):
        self.launch()
        self.call(self.dc)
        while not self.flown and self.dc.queue and self.idle_trucks and self.has_bay(self.dc):
            truck = self.idle_trucks.pop(0)
            self.dc.bays += 1
            self.start(truck, self.tour(truck, self.dc))

    def launch(self):
        while self.dc.queue and self.idle_drones:
            drone = self.idle_drones.pop(0)
            self.start(drone, self.flight(drone))

    def flight(self, drone):
        tp = self.dc.queue[0].tp
        load = [p for p in self.dc.queue if p.tp is tp][: self.state["drone_capacity"]]
        self.dc.queue[:] = [p for p in self.dc.queue if p not in load]
        yield "work", 2 * HANDLING * len(load) + tp.x
        for package in load:
            package.drone, package.at_tp = drone.n, self.now
        tp.queue += load
        tp.queue.sort(key=lambda p: (p.at_tp, p.n))
        self.call(tp)
        yield "work", tp.x

    def call(self, place):
        if place.queue and not place.called and (place is not self.dc or self.falls_back()):
            place.called = True
            if self.idle_trucks:
                truck = min(self.idle_trucks, key=lambda t: (abs(t.x - place.x), t.n))
                self.idle_trucks.remove(truck)
                self.start(truck, self.fetch(truck, place))
            else:
                self.requests.append(place)

    def free(self, truck):
        if self.requests:
            self.start(truck, self.fetch(truck, self.requests.pop(0)))
        else:
            self.idle_trucks.append(truck)
            if not self.flown:
                self.serve_dc()

    def has_bay(self, place):
        return place.bays < (self.keys["loading_bays"] or math.inf)

    def give_bays(self, place):
        while self.has_bay(place) and (ready := [t for t in place.waiting if not t.broken]):
            place.waiting.remove(ready[0])
            place.bays += 1
            self.resume(ready[0])

    def drive(self, truck, x):
        if x != truck.x:
            yield "drive", TRUCK_PACE * abs(x - truck.x)
        truck.x = x

    def fetch(self, truck, place):
        truck.place = place
        yield from self.drive(truck, place.x)
        yield "work", PARK
        if self.has_bay(place):
            place.bays += 1
        else:
            place.waiting.append(truck)
            yield None
        yield from self.tour(truck, place)

    def tour(self, truck, place):
        room, load = self.keys["truck_capacity"] or len(self.packages), []
        if self.keys["keep_loading"]:
            while place.queue and len(load) < room:
                load.append(place.queue.pop(0))
                load[-1].truck = truck.n
                yield "work", HANDLING
            place.called = False
            self.call(place)
        else:
            load, place.queue[:] = place.queue[:room], place.queue[room:]
            for package in load:
                package.truck = truck.n
            place.called = False
            self.call(place)
            if load:
                yield "work", HANDLING * len(load)
        for package in load:
            package.on_truck = self.now
        place.bays -= 1
        self.give_bays(place)
        if not self.flown:
            self.serve_dc()
        while load:
            x = min(load, key=lambda p: (abs(p.x - truck.x), p.n)).x
            yield from self.drive(truck, x)
            yield "work", SERVICE
            for package in [p for p in load if p.x == x]:
                package.delivered = self.now
                load.remove(package)
        if not self.flown:
            yield from self.drive(truck, 0)
            yield "work", PARK

    def send_home(self):
        if not self.keys["working_days"] or self.coming:
            return
        taken = all(p.truck is not None for p in self.packages)
        for truck in self.trucks:
            if taken and truck.x and not truck.job and not truck.broken:
                if truck in self.idle_trucks:
                    self.idle_trucks.remove(truck)
                self.start(truck, self.drive(truck, 0), homing=True)
