"""Which column gives the class of a line, and which lines trucks may drive."""

from __future__ import annotations

import re

from ..errors import InputError
from ..notes import Caution
from .columns import squash
from .rules import DRIVABLE, NOT_FOR_CARS, OTHER_THINGS, Tags, is_public_road, parts
from .street_table import StreetTable, some

OSM_CLASSES = DRIVABLE | NOT_FOR_CARS | {"service", "unknown"}
# The US Census's codes (MTFCC, and the older CFCC). These of them are public roads.
CENSUS_CODE, CENSUS_ROAD = (
    re.compile(r"[a-z]\d{4}|[a-h]\d\d"),
    re.compile(r"s1([1-4]00|6[34]0|730)|a([1-4]\d|6[0-4]|73)"),
)
CLASS_NAME = re.compile(
    r"(road|rd|rw|street|st|str|strassen|way|link|seg|segment|feat|feature|carto|vag|weg|veg|nat|net)?"
    r"(class|classe|classification|cls|klass|klasse|type|typ|tipo|category|cat|kind|nature)(code|cd|id|desc)?"
    r"|highway|fclass|formofway|arauto|artrucks"
)
NOT_CLASS_NAME = re.compile(r"name|namn|nom|label|bi[ck]|cycl|walk|^ped|foot|cross|from|^to|surf|suffix")
ROAD_WORDS = re.compile(
    r"local|arteri|collect|street|road|highway|hwy|freeway|expressway|motorway|interstate|parkway|ramp|major"
    r"|minor|main|primary|secondary|tertiary|trunk|resid|alley|lane|avenue|boulevard|bridge|tunnel|service"
    r"|carriageway|roundabout|connector|unclassified|public|state|county|city|municipal|other|unknown"
    r"|gata|bilnät|stra(ss|ß)e|straat|route|rue|calle"
)
NOT_ROAD_WORDS = re.compile(
    r"\b(rail|tram|subway|foot|(side|board)?walk|path|trail|pedestr|(bi)?cycl|bike|stair|step|ferry|river\b"
    r"|stream|creek|canal|paper|proposed|planned|unbuilt|non.?physical|bus.?(way|only)|bridle|greenway"
    r"|gång|cykel|järnväg|spårväg|gc.?väg|fu(ss|ß)|gehweg|radweg|treppe|fiets|voetpad|sentier|escalier"
    r"|piste cyclable|peaton|ciclov|ferrocarril)"
)
# The ends of streets' names. Among these a "Trail" or a "Walk" is a street like any other.
NAME_ENDINGS = {
    "st",
    "ave",
    "av",
    "rd",
    "dr",
    "ln",
    "ct",
    "pl",
    "blvd",
    "cir",
    "ter",
    "avenue",
    "drive",
    "court",
}


def read_classes(table: StreetTable, tags: list[Tags], *, graph: bool) -> tuple[list[str], list[bool]]:
    """The columns used, and whether trucks may drive each row. Each row's `highway` is put in its `tags`."""
    columns = table.named("class")
    if columns == []:
        return [], [True] * len(table)
    columns = columns or _find(table)
    codes = table.joined(columns) if columns else [""] * len(table)
    classes = set(codes) - {""}
    barred = set(table.stated.get("no_trucks", ()))
    if missing := sorted(barred - classes):
        raise InputError(
            f"road_columns has {some(missing)} in no_trucks, but no line of {table.name} has that class. "
            + (f"Its classes are {some(sorted(classes))}." if classes else "Name the column, as class = ...")
        )
    by_osm = bool(classes) and _is_osm(classes, usual=columns == [table.find("highway", "fclass")])
    if classes and not by_osm and "no_trucks" not in table.stated:
        barred = _barred(table, columns, classes)

    # Whoever made a graph has chosen its roads, so there we leave out only what is known to be no road.
    names = {name for code in classes for name in parts(code)}
    also = names - NOT_FOR_CARS if graph or not names & DRIVABLE else set()
    if graph and names & NOT_FOR_CARS == {"busway"} and "busway" not in barred and not table.find("reversed"):
        also.add("busway")  # the graph was cleaned of all else, and is not as OSMnx downloads it
        line = table.setting(no_trucks=sorted({*barred, "busway"}))
        table.notes.append(Caution(f"Trucks drive on the graph's busways. To keep them off, set {line}."))
    keep = []
    for row, code, osm_id in zip(tags, codes, table.osm_ids(), strict=True):
        if not code:
            is_other = any(row.get(tag, "no") != "no" for tag in OTHER_THINGS) and (
                by_osm or "railway" in row
            )
            keep.append(not is_other and not (osm_id and by_osm) and "waterway" not in row)
        elif by_osm:
            row["highway"] = code
            joined = {"service"} if set(parts(code)) & DRIVABLE else set()
            keep.append(code not in barred and is_public_road(row, also | joined))
        else:
            keep.append(code not in barred)
    if by_osm and not graph and (blank := sum(k and not code for k, code in zip(keep, codes, strict=True))):
        table.notes.append(Caution(f"Lines with no class, which are taken for streets: {blank:,}."))
    return columns, keep


def _is_osm(classes: set[str], *, usual: bool) -> bool:
    """Whether these are OpenStreetMap's classes. Under its own name a column may have a few rare ones."""
    names = {name for code in classes for name in parts(code)}
    others = names - OSM_CLASSES
    if usual and others != names:
        return not any(ROAD_WORDS.search(name) or name.isdecimal() for name in others if "_" not in name)
    return len(others) <= len(names) / 10


def _find(table: StreetTable) -> list[str]:
    usual = table.find("highway", "fclass")
    if usual and _is_osm(set(table.counts(usual)), usual=True):
        return [usual]
    doubts: list[str] = []
    for column in table.short_columns(60):
        name, classes = squash(column), set(table.counts(column))
        named = bool(CLASS_NAME.fullmatch(name))
        if name in ("mtfcc", "cfcc") or (named and _is_census(classes)):
            return [column]
        if (
            NOT_CLASS_NAME.search(name)
            or name in map(squash, OTHER_THINGS)
            or len(classes & NAME_ENDINGS) > 1
        ):
            continue
        if _is_osm(classes, usual=False) and (named or len(classes) > 1):
            return [column]
        others = _not_roads(column, classes)
        if others and (named or any(map(ROAD_WORDS.search, classes - others))):
            doubts.insert(0, column)
        elif named and len(classes) > 1 and not all(map(ROAD_WORDS.search, classes - NAME_ENDINGS)):
            doubts.append(column)
    if doubts and "no_trucks" not in table.stated:
        raise _question(table, doubts[:1])
    return doubts[:1]


def _is_census(classes: set[str]) -> bool:
    return all(map(CENSUS_CODE.fullmatch, classes)) and any(map(CENSUS_ROAD.fullmatch, classes))


def _not_roads(column: str, classes: set[str]) -> set[str]:
    if squash(column) in ("arauto", "artrucks"):  # HERE's "may cars drive here?"
        return classes & {"n"}
    if squash(column) == "rwtype":  # New York's boardwalks, paths, steps, lines on paper and ferries
        return classes & {"5", "6", "7", "12", "14"}
    return {name for name in classes if NOT_ROAD_WORDS.search(name.replace("_", " "))}


def _barred(table: StreetTable, columns: list[str], classes: set[str]) -> set[str]:
    """Those of a city's own classes that plainly are no roads."""
    if _is_census(classes) or squash(columns[0]) in ("mtfcc", "cfcc"):
        barred = {name for name in classes if not CENSUS_ROAD.fullmatch(name)}
    else:
        barred = _not_roads(columns[0], classes)
        if not barred and len(classes) > 1 and not any(map(ROAD_WORDS.search, classes)):
            raise _question(table, columns)
    if barred:
        table.notes.append(
            Caution(
                f"Trucks keep off the lines whose {some(columns)} is {some(sorted(barred))}. "
                "To change that, give the list as no_trucks in road_columns."
            )
        )
    return barred


def _question(table: StreetTable, columns: list[str]) -> InputError:
    classes = set(table.joined(columns)) - {""}
    barred = sorted(_not_roads(columns[0], classes))
    line = table.setting(no_trucks=barred, **{"class": columns[0] if len(columns) == 1 else columns})
    return InputError(
        f"{table.name} has a column {some(columns)} with classes of its own: {some(sorted(classes), 60)}. "
        "Some may be footways or railways. List those that trucks may not drive as no_trucks, "
        f"{'checking our guess' if barred else 'or leave it empty if they may drive all'}, in this line: "
        f'{line}. If no column gives the class, write class = "none".'
    )
