"""Any map's own columns to OpenStreetMap's tags, so that one set of rules serves every map."""

from __future__ import annotations

from ...notes import Caution
from ...units import Floats
from .osm_rules import ONEWAYS, Tags
from .street_class import read_classes
from .street_direction import read_directions
from .street_speed import read_speeds
from .street_table import TAGS, StreetTable, quoted

AS_TAG = {steps: value for value, steps in reversed(ONEWAYS.items())}
MUCH = 0.5  # of a map's lines; with more than this left out, the wrong file may have been given


def plain_tags(table: StreetTable) -> list[Tags]:
    """For each row, the tags that need no interpreting."""
    tags: list[Tags] = [{} for _ in range(len(table))]
    for tag in TAGS:
        if tag not in ("highway", "oneway", "maxspeed") and (column := table.find(tag)):
            for row, code in zip(tags, table.codes(column), strict=True):
                if code:
                    row[tag] = code
    return tags


def street_tags(table: StreetTable, centre: Floats, *, has_directions: bool = False) -> list[Tags | None]:
    """Each row's tags, or None if it is no road for trucks. `centre` is the map's lon and lat.

    A graph `has_directions` if its edges give them, whatever its columns may say.
    """
    tags = plain_tags(table)
    direction, steps = read_directions(table, may_ask=not has_directions)
    classes, keep = read_classes(table, tags)
    speed, limits = read_speeds(table, *centre, from_osm=any("highway" in row for row in tags))
    for row, own_steps, limit in zip(tags, steps, limits, strict=True):
        if own_steps is not None:
            row["oneway"] = AS_TAG[own_steps]
        if limit:
            row["maxspeed"] = limit

    used = {"the direction": direction, "the class": classes, "the speed limit": speed}
    if read := [f"{role} ({quoted(columns)})" for role, columns in used.items() if columns]:
        table.notes.insert(0, f"The map gives {', '.join(read)}.")
    if not direction and not table.is_graph:
        table.notes.append("The map has no column for the direction, so its streets are two-way.")
    if left_out := keep.count(False):
        note = (
            f"{'Edges' if table.is_graph else 'Lines'} left out as not public roads for cars: {left_out:,}."
        )
        table.notes.append(Caution(note) if left_out > MUCH * len(keep) else note)
    return [row if kept else None for row, kept in zip(tags, keep, strict=True)]
