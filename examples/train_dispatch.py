"""Train a small dispatch policy in DispatchEnv, and race it against the built-in ones on unseen orders.

    python examples/train_dispatch.py

The policy scores each calling TP by three weights. The cross-entropy method learns them: try random
weights, keep the best few, and draw the next ones around those.
"""

from __future__ import annotations

import numpy as np
from scipy import stats

import drmtp_abm as dr

SCENARIO = dr.Scenario.load("gothenburg").replace(warmup_h=0, duration_h=8)
BUILT_IN = ("oldest", "per_minute", "nearby", "teamwork")
ROUNDS, TRIES, KEPT, TEST_DAYS = 6, 12, 4, 20


def minutes(env: dr.DispatchEnv, weights: np.ndarray | None, seed: int) -> float:
    """One episode's minutes per package. With no weights, the scenario's own policy plays."""
    (observation, info), total, done = env.reset(seed=seed), 0.0, False
    while not done:
        action = info["policy_action"]
        if weights is not None:
            packages, waited, drive, rival = observation.reshape(-1, 4).T
            score = weights @ [packages / 60, waited, rival] - drive
            action = np.where(info["action_mask"][:-1], score, -np.inf).argmax()
        observation, reward, done, _, info = env.step(action)
        total += reward
    return -60 * total / len(env.model.packages)


def train(env: dr.DispatchEnv) -> np.ndarray:
    rng, mean, spread = np.random.default_rng(0), np.zeros(3), np.full(3, 0.5)
    for turn in range(ROUNDS):
        tries = rng.normal(mean, spread, (TRIES, 3))
        # All of a round's tries get the same two days, so that luck does not rank them.
        losses = [minutes(env, each, 2 * turn) + minutes(env, each, 2 * turn + 1) for each in tries]
        best = tries[np.argsort(losses)[:KEPT]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.05
    return mean


def main() -> None:
    env, unseen = dr.DispatchEnv(SCENARIO), range(1_000, 1_000 + TEST_DAYS)
    weights = train(env)
    learned = np.array([minutes(env, weights, seed) for seed in unseen])
    print(f"Learned {weights.round(2)}: {learned.mean():.1f} min a package on {TEST_DAYS} unseen days")
    for name in BUILT_IN:
        env = dr.DispatchEnv(SCENARIO.replace(truck_dispatch=name))
        gaps = learned - [minutes(env, None, seed) for seed in unseen]
        gap, half = gaps.mean(), stats.sem(gaps) * stats.t.ppf(0.975, TEST_DAYS - 1)
        verdict = "ties with" if abs(gap) <= half else "beats" if gap < 0 else "loses to"
        print(f"It {verdict} {name}: {gap:+.1f} ± {half:.1f} min")


if __name__ == "__main__":
    main()
