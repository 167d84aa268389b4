"""The order of a truck's stops. A matrix in, a list out."""

from ..support.changes import remember
from .plan import best_route, nearest_neighbour, plan_route

__all__ = ["best_route", "nearest_neighbour", "plan_route"]

remember(__name__)
