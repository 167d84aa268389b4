"""The Mesa model: orders, drones, trucks and TPs on one event list. No files, no drawing."""

from ..support.changes import remember
from . import world  # noqa: F401
from .systems import drmtp, drone_direct, rendezvous, truck_launched, truck_only  # noqa: F401

remember(__name__)
