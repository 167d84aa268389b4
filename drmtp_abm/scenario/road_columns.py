"""The value of `road_columns`."""

from .kinds import Columns


class RoadColumns(Columns):
    roles = ("direction", "class", "speed")
