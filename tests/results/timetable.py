"""A town in which each package is delivered at a minute that the test chooses."""

from functools import partial
from math import inf

import drmtp_abm as dr
from tests.towns import town, write_points


def timetabled(folder, due, **keys):
    """`due(package)` is the minute, or infinity for never. All orders are for the DC's own door."""

    class Timetabled(dr.System):
        def __init__(self, model):
            super().__init__(model)
            self.calls = []  # one for each package so far

        def packages_arrived(self):
            for package in self.model.packages[len(self.calls) :]:
                self.calls.append(partial(self.deliver, package))
                if (minute := due(package)) < inf:
                    self.model.schedule_event(self.calls[-1], at=minute)

        def deliver(self, package):
            self.model.trucks[0].load(self.model.dc.hand_over([package]))

    if "orders" not in keys:
        keys = {"customers": write_points(folder / "door.csv", [(0,)]), "warmup_h": 0} | keys
    return town(folder, system=Timetabled, handling_s=0, service_s=0, **keys)
