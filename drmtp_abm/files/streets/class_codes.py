"""What the values in a column of classes mean: OpenStreetMap's, the US Census's, or a city's own words."""

from __future__ import annotations

import re
from collections import Counter

from ..columns import squash
from .osm_rules import DRIVABLE, NOT_FOR_CARS, parts
from .street_table import NO

OSM_CLASSES = DRIVABLE | NOT_FOR_CARS | {"service", "unknown"}
CENSUS_CODE = re.compile(r"[a-z]\d{4}|[a-h]\d\d")  # MTFCC, and the older CFCC
CENSUS_ROAD = re.compile(r"s1([1-4]00|6[34]0|730)|a([1-4]\d|6[0-4]|73)")
CARS_NAME = re.compile(r"ar(auto|trucks)|drive?able|(car|auto|truck|veh|vehicle)s?(ok|allowed|access)")
ROAD_WORDS = re.compile(
    r"local|arteri|collect|street|road|highway|hwy|freeway|expressway|motorway|interstate|parkway|ramp|major"
    r"|minor|main|primary|secondary|tertiary|trunk|resid|alley|lane|avenue|boulevard|bridge|tunnel|service"
    r"|carriageway|roundabout|connector|unclassified|public|state|county|city|municipal|other|unknown"
    r"|paved|gravel|asphalt|gata|bilnät|stra(ss|ß)e|straat|route|rue|calle"
)
NOT_ROAD_WORDS = re.compile(
    r"\b(rail|tram|subway|foot|(side|board)?walk|path|trail|pedestr|(bi)?cycl|bike|stair|step|ferry|river\b"
    r"|stream|creek|canal|paper|proposed|planned|unbuilt|non.?physical|bus.?(way|only)|bridle|greenway|track"
    r"|gång|cykel|järnväg|spårväg|gc.?väg|fu(ss|ß)|gehweg|radweg|treppe|fiets|voetpad|sentier|escalier"
    r"|ped\b|piste cyclable|peaton|ciclov|ferrocarril)"
)


def is_osm(counts: Counter[str], *, usual: bool) -> bool:
    """Whether these are OpenStreetMap's classes. A column with its `usual` name may have some odd ones."""
    names = {name for code in counts for name in parts(code)}
    others = names - OSM_CLASSES
    if usual and others != names:
        own = [name for name in others if "_" not in name and (ROAD_WORDS.search(name) or name.isdecimal())]
        return sum(counts[name] for name in own) <= counts.total() / 20
    return len(others) <= len(names) / 10


def is_census(column: str, classes: set[str]) -> bool:
    by_values = all(map(CENSUS_CODE.fullmatch, classes)) and any(map(CENSUS_ROAD.fullmatch, classes))
    return by_values or squash(column) in ("mtfcc", "cfcc")


def not_roads(column: str, classes: set[str]) -> set[str]:
    """The classes that seem to be no roads for trucks."""
    if is_census(column, classes):
        return {name for name in classes if not CENSUS_ROAD.fullmatch(name)}
    if CARS_NAME.fullmatch(squash(column)):
        return classes & NO
    if squash(column) == "rwtype":  # New York's boardwalks, paths, steps, lines on paper and ferries
        return classes & {"5", "6", "7", "12", "14"}
    return {name for name in classes if NOT_ROAD_WORDS.search(name.replace("_", " "))}


def unclear(column: str, classes: set[str]) -> set[str]:
    """The classes that may be roads or not. A single one is the whole map, so it must be a road."""
    if len(classes) < 2 or is_census(column, classes):
        return set()
    return {name for name in classes - not_roads(column, classes) if not ROAD_WORDS.search(name)}
