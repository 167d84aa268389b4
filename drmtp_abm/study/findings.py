"""The paper's findings, each beside what we measure, and the rule by which an interval confirms one."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from ..results import statistics, wording
from ..results.statistics import Estimate
from ..results.wording import KM, TIME
from .experiment import Experiment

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

ROUTES = "routes_per_truck"

DEMANDS = NORMAL, DOUBLE = ("normal", "double")
SWEPT = ("tps", "trucks", "drones", "drone_speed_kmh", "drone_capacity")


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


class Measured(NamedTuple):
    found: Estimate
    text: str
    stable: bool = True
    where: str = ""  # which of several scenarios it comes from


type Finding = tuple[int, str, Sequence[tuple[str, Claim, Measured]]]


class CaseFigures:
    """Measures one case. A scenario is named by its demand, what it varies, and the value."""

    def __init__(self, study: Experiment, trials: Iterable[Trial], case: str) -> None:
        self.study, self.trials = study, {trial[1:]: trial for trial in trials if trial.case == case}

    def __call__(self, demand: str, varied: str = "baseline", value: int | None = None) -> Trial:
        return self.trials[demand, varied, value]

    def sweep(self, demand: str, key: str) -> list[Trial]:
        return [trial for trial in self.trials.values() if trial[1:3] == (demand, key)]

    def level(self, trial: Trial, metric: str) -> Measured:
        found = self.study.estimate(trial.name, metric)
        text = f"{wording.plus_minus(found, metric)} {wording.quantity(metric).unit}".strip()
        return Measured(found, text, self.study.stable(trial.name))

    def change(self, old: Trial, new: Trial, metric: str = TIME) -> Measured:
        found = self.study.change(new.name, old.name, metric)
        step = f"{old.value} to {new.value}, " if old.value else ""
        stable = self.study.stable(old.name) and self.study.stable(new.name)
        return Measured(found, wording.percent(found), stable, f"{step}{new.demand} demand")

    def gain(self, demand: str, tps: int, metric: str = TIME) -> Measured:
        """Against trucks only."""
        return self.change(self(demand, "truck_only"), self(demand, "tps", tps), metric)

    def extra_hours(self, old: Trial, new: Trial) -> Measured:
        found = self.study.difference(new.name, old.name, TIME)
        text = f"{'+' if found.mean > 0 else ''}{wording.plus_minus(found, TIME)} h"
        return Measured(found, text, self.change(old, new).stable)

    def unstable(self, trial: Trial) -> Measured:
        flags = ~self.study.runs[trial.name]["stable"]
        found = statistics.share(flags)
        return Measured(found, f"{found.mean:.0%} ({found.low:.0%} to {found.high:.0%})")

    def extreme(
        self, pairs: Iterable[Sequence[Trial]], size: Callable[[float], float], metric: str = TIME
    ) -> Measured:
        """Among stable scenarios, the change whose interval reaches the greatest `size`."""
        changes = [self.change(old, new, metric) for old, new in pairs]
        found = max(changes, key=lambda each: (each.stable, max(map(size, each.found[1:]))))
        return found._replace(text=f"{found.text} ({found.where})")


def findings(study: Experiment, trials: Sequence[Trial]) -> pd.DataFrame:
    """A row per claim. `verdict` is the claim's, and `finding_verdict` that of its whole finding."""
    rulers = {trial.case: CaseFigures(study, trials, trial.case) for trial in trials}
    listed = [*_dense(rulers["dense"]), *(_sparse(rulers["sparse"]) if "sparse" in rulers else ())]
    listed.append((19, "Once stable, the number of drones and their capacity matter little", _drones(rulers)))
    rows = []
    for number, finding, claims in listed:
        verdicts = [judge(claim, ours.found, stable=ours.stable) for _, claim, ours in claims]
        for (measure, claim, ours), verdict in zip(claims, verdicts, strict=True):
            text = ours.text if ours.stable else f"{ours.text} UNSTABLE"
            said = (number, finding, overall(verdicts), measure, claim.words, text, verdict)
            rows.append((*said, *ours.found, claim.low, claim.high, ours.stable))
    said_columns = ["number", "finding", "finding_verdict", "measure", "paper", "ours", "verdict"]
    return pd.DataFrame(rows, columns=[*said_columns, *Estimate._fields, "claim_low", "claim_high", "stable"])


def tally(table: pd.DataFrame) -> dict[str, int]:
    """How many findings have each verdict."""
    counts = table.drop_duplicates("number")["finding_verdict"].value_counts()
    return {verdict: int(counts[verdict]) for verdict in MEANINGS if verdict in counts}


def _by(change: float) -> Claim:
    return about(f"{change:+.0%}", change)


def _negative(value: float) -> float:
    return -value


# fmt: off
def _dense(at: CaseFigures) -> Iterator[Finding]:
    alone, alone_doubled = (at(demand, "truck_only") for demand in DEMANDS)
    yield 1, "Dense, trucks only: routes per truck (the paper does not say over how long)", [
        ("Normal demand", about("45.1", 45.1, effect=False), at.level(alone, ROUTES)),
        ("Double demand", about("57.2", 57.2, effect=False), at.level(alone_doubled, ROUTES)),
    ]
    yield 2, "Dense, trucks only: twice the demand and trucks drive about twice as far", [
        ("Distance", _by(1), at.change(alone, alone_doubled, KM)),
    ]
    yield 3, "Dense, trucks only: twice the demand and trucks deliver more slowly", [
        ("Time", about("+0.36 h", 0.36), at.extra_hours(alone, alone_doubled)),
    ]
    yield 4, "Dense: one TP is faster than trucks only", [("Time", _by(-0.28), at.gain(NORMAL, 1))]
    yield 5, "Dense: four TPs are far faster", [("Time", _by(-0.66), at.gain(NORMAL, 4))]
    yield 6, "Dense, double demand: four TPs are far faster", [("Time", _by(-0.73), at.gain(DOUBLE, 4))]
    savings = [(at(demand, "truck_only"), at(demand, "tps", 4)) for demand in DEMANDS]
    yield 7, "Dense: four TPs cut the trucks' distance", [
        ("Distance, the larger cut", about("up to -11%", -0.11), at.extreme(savings, _negative, KM)),
    ]
    steps = [step for demand in DEMANDS for step in itertools.pairwise(at.sweep(demand, "tps"))]
    later_steps = [step for step in steps if step[0].value != 1]
    yield 8, "Dense: each added TP cuts the time, and from the third on the distance", [
        ("Time, the worst step", FALLS, at.extreme(steps, float)),
        ("Distance, the worst step", FALLS, at.extreme(later_steps, float, KM)),
    ]
    yield 9, "Dense, double demand: three drones never settle, and four do", [
        ("Unstable runs, 3 drones", Claim("most", 0.5, math.inf), at.unstable(at(DOUBLE, "drones", 3))),
        ("Unstable runs, 4 drones", Claim("few", -math.inf, 0.5), at.unstable(at(DOUBLE, "drones", 4))),
    ]
    speeds = at.sweep(DOUBLE, "drone_speed_kmh")
    yield 10, "Dense, double demand: faster drones cut the time", [
        ("Time, 40 to 60 km/h", _by(-0.1), at.change(speeds[0], speeds[-1])),
    ]
    yield 11, "Dense: the number of trucks matters greatly", [
        ("Time, fewest to most trucks", FALLS_GREATLY, at.extreme(_ends(at, "trucks"), float)),
    ]


def _sparse(at: CaseFigures) -> Iterator[Finding]:
    yield 12, "Sparse: one TP beats trucks only", [
        ("Time", _by(-0.35), at.gain(NORMAL, 1)),
        ("Distance", _by(-0.23), at.gain(NORMAL, 1, KM)),
    ]
    yield 13, "Sparse, double demand: one TP narrowly beats trucks only", [
        ("Time", _by(-0.02), at.gain(DOUBLE, 1)),
        ("Distance", _by(-0.11), at.gain(DOUBLE, 1, KM)),
    ]
    more = [(at(demand, "tps", 1), at(demand, "tps", tps)) for demand in DEMANDS for tps in range(2, 6)]
    yield 14, "Sparse: more than one TP is slower, and further", [
        ("Time, the least rise", RISES, at.extreme(more, _negative)),
        ("Distance, the least rise", RISES, at.extreme(more, _negative, KM)),
    ]
    yield 15, "Sparse: double demand about doubles the time, yet trucks alone still cope", [
        ("Time", _by(1), at.change(at(NORMAL), at(DOUBLE))),
        ("Time, trucks only", Claim("within 3 h", -math.inf, 3), at.level(at(DOUBLE, "truck_only"), TIME)),
    ]
    one, two, three = at.sweep(DOUBLE, "trucks")[:3]
    yield 16, "Sparse, double demand: a second truck helps, and a third does not", [
        ("Time, 1 to 2 trucks", about("-67% (2.1 to 0.7 h)", 0.7 / 2.1 - 1), at.change(one, two)),
        ("Time, 2 to 3 trucks", DOES_NOT_HELP, at.change(two, three)),
    ]
    yield 17, "Sparse: more trucks drive further in all", [
        ("Distance, the lesser rise", RISES, at.extreme(_ends(at, "trucks"), _negative, KM)),
    ]
    yield 18, "Sparse: faster drones cut the time", [
        ("Time, the lesser fall", FALLS, at.extreme(_ends(at, "drone_speed_kmh"), float)),
    ]
# fmt: on


def _drones(rulers: dict[str, CaseFigures]) -> list[tuple[str, Claim, Measured]]:
    claims = []
    for case, at in rulers.items():
        for key, noun in (("drones", "number"), ("drone_capacity", "capacity")):
            pairs = [pair for demand in DEMANDS for pair in itertools.combinations(at.sweep(demand, key), 2)]
            claims.append((f"Time by {noun}, {case}", MATTERS_LITTLE, at.extreme(pairs, abs)))
    return claims


def _ends(at: CaseFigures, key: str) -> list[tuple[Trial, Trial]]:
    """At each demand, the lowest and the highest value that are stable."""
    sweeps = [at.sweep(demand, key) for demand in DEMANDS]
    stable = [[trial for trial in trials if at.study.stable(trial.name)] for trials in sweeps]
    usable = [good if len(good) > 1 else trials for good, trials in zip(stable, sweeps, strict=True)]
    return [(trials[0], trials[-1]) for trials in usable]


class Trial(NamedTuple):
    """One scenario of the study."""

    case: str  # "dense" or "sparse"
    demand: str
    varied: str  # "truck_only", "baseline" or a swept key
    value: int | None = None

    @property
    def name(self) -> str:
        setting = self.varied if self.value is None else f"{self.varied} = {self.value}"
        return f"{self.case}, {self.demand} demand, {setting}"
