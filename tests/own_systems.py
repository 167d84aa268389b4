"""Systems as a user would write them, with public names alone."""

import drmtp_abm as dr


class CarefulTruck(dr.Truck):
    def serve(self):
        self.stay("serving", self.model.params.extra["door_s"], then=self.hand_over)


class Careful(dr.DroneResupply):
    title = "Careful drivers"
    truck_class = CarefulTruck


class CargoBike(dr.Truck):
    kind, symbol = "cargo bike", "bike"
    speed_kmh, capacity = 20, 2
    cost_per_km, cost_per_h, cost_per_day, co2_kg_per_km = 0.1, 10, "bike_cost", 0

    def report_free(self):
        self.stay("coffee", 300, then=super().report_free)


class BikesAndTrucks(dr.DroneResupply):
    @classmethod
    def fleet(cls, params):
        return {CargoBike: params.extra["bikes"], **super().fleet(params)}


MIXED = {"system": BikesAndTrucks, "extra": {"bikes": 2, "bike_cost": 7}}
