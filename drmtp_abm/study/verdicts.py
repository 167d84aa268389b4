"""The rule by which a measured interval confirms one of the paper's claims, or fails to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .statistics import Estimate

TOLERANCE = 0.25  # of the paper's figure
LITTLE = 0.05  # half of the 10% that the paper calls a significant effect
GREATLY = 0.25
NO_HELP = 0.15  # the paper says that a third truck does not help, where its own time falls from 0.7 to 0.6 h

HOLDS, DIRECTION, IN_PART = "Holds", "Direction only", "Holds in part"
FAILS, UNCLEAR = "Does not hold", "Inconclusive"

RULE = (
    f"Each claim is a range. A figure in the paper stands for itself give or take {TOLERANCE:.0%} of itself; "
    f'"matters little" is a change within {LITTLE:.0%} either way, and "greatly" one beyond {GREATLY:.0%}. '
    f'"Does not help" allows a fall of {NO_HELP:.0%}, as the paper has there. '
    "A claim about several scenarios is judged by the one that is worst for it."
)
MEANINGS = {
    HOLDS: "Our whole 95% interval lies inside the range.",
    DIRECTION: "It lies outside the range, but on the paper's side of zero: the same effect, another size.",
    IN_PART: "Of a finding's several claims, one does not hold, and another does, in size or in direction.",
    FAILS: "The interval lies outside the range, and shows no such effect.",
    UNCLEAR: "It crosses an end of the range, or rests on an unstable scenario.",
}

NOT_VALIDATION = (
    "Agreement is not validation. The paper's distribution centre, addresses, truck speeds and baseline "
    "drone are not published. The presets were chosen, after trying a few, to fit the distances and route "
    "counts that it and its forerunner report, and they do not fit its truck-only time of about 3 h in "
    "Boston. A finding that holds here suggests the same mechanism, and no more."
)
SECOND_READING = (
    "This is the second reading of the paper's model: one loading bay, and trucks that keep loading. It was "
    "chosen afterwards, as the best of five readings tried on Boston, so its agreement shows still less."
)


class Claim(NamedTuple):
    """What the paper says, as the range in which our measure would agree with it."""

    words: str
    low: float
    high: float
    sign: int = 0  # of an effect whose size is also claimed


def about(words: str, figure: float, *, effect: bool = True) -> Claim:
    low, high = sorted((figure * (1 - TOLERANCE), figure * (1 + TOLERANCE)))
    return Claim(words, low, high, int(math.copysign(1, figure)) if effect else 0)


FALLS = Claim("falls", -math.inf, 0)
RISES = Claim("rises", 0, math.inf)
FALLS_GREATLY = Claim("falls greatly", -math.inf, -GREATLY, -1)
MATTERS_LITTLE = Claim("changes little", -LITTLE, LITTLE)
DOES_NOT_HELP = Claim(f"falls by at most {NO_HELP:.0%} (0.7 to 0.6 h)", -NO_HELP, LITTLE)


def judge(claim: Claim, found: Estimate, *, stable: bool = True) -> str:
    if not stable or math.isnan(found.half_width):
        return UNCLEAR
    if claim.low < found.low and found.high < claim.high:
        return HOLDS
    if claim.low < found.high and found.low < claim.high:
        return UNCLEAR
    return DIRECTION if min(found.low * claim.sign, found.high * claim.sign) > 0 else FAILS


def overall(verdicts: Sequence[str]) -> str:
    """A finding's verdict, from those of its claims."""
    kinds = set(verdicts)
    if FAILS in kinds:
        return IN_PART if kinds & {HOLDS, DIRECTION} else FAILS
    return next(verdict for verdict in (UNCLEAR, DIRECTION, HOLDS) if verdict in kinds)
