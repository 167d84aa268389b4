"""A triangle of streets in which the side from A to B is under test. Without it the way round is 11 km."""

import re
import tomllib

import geopandas as gpd
import pytest

from drmtp_abm import InputError, Scenario
from drmtp_abm.city.roads import load_roads
from drmtp_abm.city.travel import Travel
from drmtp_abm.support.messages import Caution

from .test_graphs import BEND, A, B, C, line, xy

# The kilometres from A to B, and back.
BOTH, FORWARD, BACKWARD, CLOSED = (3, 3), (3, 11), (11, 3), (11, 11)


def layer(**columns):
    """Each column has a value for the side from A to B, and one for each other side or for both."""
    cells = {name: [*values, values[-1], values[-1]][:3] for name, values in columns.items()}
    return gpd.GeoDataFrame(cells, geometry=[line(A, B), line(B, C), line(C, BEND, A)], crs=4326)


def there_and_back(given=None, **keys):
    roads = load_roads(Scenario(roads=given, **keys))
    nodes, metres = roads.snap(*zip(*(xy(point)[::-1] for point in (A, B)), strict=True))
    assert metres.max() < 2
    km = Travel(roads, 60, 1).minutes(nodes, nodes)
    return round(km[0, 1], 1), round(km[1, 0], 1)


def cautions(given, **keys):
    return " ".join(
        note for note in load_roads(Scenario(roads=given, **keys)).notes if isinstance(note, Caution)
    )


def pasted(message):
    """The keys in the line that a message offers."""
    return tomllib.loads(re.search(r"road_columns = \{.*?\}", str(message))[0])


def advice(given, **keys):
    with pytest.raises(InputError) as refusal:
        load_roads(Scenario(roads=given, **keys))
    return pasted(refusal.value)
