"""The city: its roads, airspace, customers and orders, and the places that vehicles visit."""

from ..support.changes import remember
from . import history, layout  # noqa: F401
from .orders import Orders
from .points import snap_point
from .region import Region, build_region, move_to_map
from .travel import Travel

__all__ = ["Orders", "Region", "Travel", "build_region", "move_to_map", "snap_point"]

remember(__name__)
