"""A town for studies whose figures are known beforehand."""

import drmtp_abm as dr

from ..towns import town

QUIET = {"workers": 1, "progress": False}


def taking(hours):
    """A system whose every service takes `hours(trucks, replication)`."""

    class Timed(dr.Truck):
        def serve(self):
            seconds = 3600 * hours(len(self.model.trucks), self.model.replication)
            self.stay("serving", seconds, then=self.hand_over)

    class Given(dr.TruckOnly):
        truck_class = Timed

    return Given


def one_delivery(folder, hours, **keys):
    """One order at the DC's own door, so that its service is its whole delivery time.

    It is a working day, so a run that takes over 24 hours is unstable. A truck costs 100 a day.
    """
    costs = {"driver_cost_per_h": 12.5, "overtime_factor": 1}
    usual = {"orders": [(0, 0, 1)], "handling_s": 0, "working_days": True, "system": taking(hours)}
    return town(folder, **usual | costs | keys)
