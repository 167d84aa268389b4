"""A run's tables, and the figures computed from them."""

from ..support.changes import remember
from . import capacity, disturbance, result  # noqa: F401

remember(__name__)
