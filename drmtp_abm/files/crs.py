"""Coordinates in any system to degrees."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..support.messages import InputError
from ..support.units import Floats

ALREADY_DEGREES = re.compile(r"(?i).*(epsg:+4326'?}?|CRS84)")


def to_degrees(name: str, declared: str | None, given: str | None, xy: Floats) -> Callable[[Floats], Floats]:
    """What turns a file's (x, y) rows into (lon, lat). `xy` shows whether undeclared ones need turning."""
    known = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    metres = bool(len(known)) and np.median(np.abs(known).max(axis=1)) > 360
    if declared and not ALREADY_DEGREES.fullmatch(declared):
        crs: str | None = declared
    else:
        crs = given if metres else None
    parsed = crs and parse_crs(name, crs)
    if metres and (not parsed or parsed.is_geographic):
        raise InputError(
            f"{name} has coordinates such as x {known[0, 0]:,.0f}, y {known[0, 1]:,.0f}, which look like "
            'metres or feet, not degrees. Set crs to their system, as in crs = "EPSG:3006", or give degrees. '
            "If they are degrees, their decimal mark has been lost."
        )
    if not parsed:
        return lambda points: points
    from pyproj import Transformer

    transformer = Transformer.from_crs(parsed, 4326, always_xy=True)
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))


def parse_crs(name: str, text: str) -> Any:
    from pyproj import CRS, exceptions

    try:
        if re.search(r"(?i)init\s*=(?!epsg:\d+(\s|$))|(grids|file|model)\s*=(?!@null)|PARAMETERFILE", text):
            raise ValueError  # PROJ would open the file that this names
        if re.fullmatch(r"\{[^{}]{,300}\}", text):  # as OSMnx 0.x wrote it
            parts = (f"+{k}" if v is True else f"+{k}={v}" for k, v in ast.literal_eval(text).items())
            return parse_crs(name, " ".join(parts))
        return CRS(re.sub(r"\+init=(epsg:\d+).*", r"\1", text, flags=re.IGNORECASE))
    except (exceptions.CRSError, ValueError, SyntaxError):
        raise InputError(
            f"The coordinate system of {name}, {text[:80]!r}, cannot be used. Save the file in EPSG:4326, "
            "or correct the key crs."
        ) from None
