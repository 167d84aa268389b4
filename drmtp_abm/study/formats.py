"""An estimate as text, such as "0.512 ± 0.004"."""

from __future__ import annotations

import math
import re

from ..results.wording import figure
from .statistics import Estimate


def unit(metric: str) -> str:
    return figure(metric)[1].partition("}")[2].strip()


def plus_minus(found: Estimate, metric: str) -> str:
    """With one more decimal than a single run's figure, or the interval would often round to nothing."""
    if figure(metric)[0] == metric:  # not one of ours, so of any size: four digits
        size = abs(found.mean) if math.isfinite(found.mean) and found.mean else 1
        return _both(found, f",.{max(0, 3 - math.floor(math.log10(size)))}f")
    form = re.search(r"\.(\d)([f%])", figure(metric)[1])
    return _both(found, f",.{int(form[1]) + 1}{form[2]}" if form else ",.0f")


def percent(found: Estimate, sign: str = "+") -> str:
    return _both(found, ".1%", sign)


def _both(found: Estimate, form: str, sign: str = "") -> str:
    if math.isnan(found.mean):
        return "-"
    mean = f"{found.mean:{sign}z{form}}"
    return mean if math.isnan(found.half_width) else f"{mean} ± {found.half_width:{form}}"
