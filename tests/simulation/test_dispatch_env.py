"""The dispatcher's job as a Gymnasium environment."""

import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import SyncVectorEnv

import drmtp_abm as dr

from ..towns import town

pytestmark = pytest.mark.filterwarnings("ignore::drmtp_abm.ResultWarning")
SHORT = dr.Scenario.load("gothenburg").replace(warmup_h=0, duration_h=4)


def play(env, agent, **reset):
    (_, info), rewards, done = env.reset(**reset), [], False
    while not done:
        observation, reward, done, truncated, info = env.step(agent(info))
        assert observation in env.observation_space
        assert not truncated
        rewards.append(reward)
    return env.unwrapped.model.result(), rewards


def usual(info):
    return info["policy_action"]


def test_it_passes_gymnasiums_checker():
    check_env(dr.DispatchEnv(SHORT), skip_render_check=True)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"trucks": 20},
        {"truck_dispatch": "nearby", "drone_loading": "lookahead", "truck_choice": "longest_idle"},
        {"truck_dispatch": "teamwork", "truck_loading": "sector", "trucks": 14, "truck_waiting": "min_load"},
        {"truck_capacity": 3, "loading_bays": 1, "keep_loading": True, "travel_cv": 0.3, "patience_min": 40},
        {"working_days": True, "cutoff_h": 1, "duration_h": 48},
        {"handling_s": 0, "park_s": 0, "service_s": 0, "truck_capacity": 1},
    ],
    ids=str,
)
def test_a_built_in_policy_gives_the_result_of_simulate(keys):
    scenario, threads = SHORT.replace(**keys), threading.active_count()
    played, rewards = play(dr.DispatchEnv(scenario), usual)
    plain = dr.simulate(scenario)
    assert len(rewards) > 10
    assert played.summary == plain.summary
    pd.testing.assert_frame_equal(played.packages, plain.packages)
    pd.testing.assert_frame_equal(played.legs, plain.legs)
    assert threading.active_count() <= threads


@pytest.mark.parametrize(
    "keys", [{}, {"truck_loading": "sector"}, {"working_days": True, "cutoff_h": 1, "duration_h": 48}]
)
def test_any_agents_rewards_add_up_to_minus_the_packages_hours(keys):
    env, rng = dr.DispatchEnv(SHORT.replace(**keys)), np.random.default_rng(1)
    run, rewards = play(env, lambda info: rng.integers(env.action_space.n))
    hours = (run.packages.delivered_min.fillna(240) - run.packages.placed_min) / 60
    assert sum(rewards) == pytest.approx(-hours.sum())


def test_waiting_delays_a_package_by_two_minutes_a_time_until_patience_ends(tmp_path):
    # 1 + 2 + 1 min to the TP; then 4 to drive there, 2 to park, 1 to load, 6 to the door and 3 to serve.
    env = dr.DispatchEnv(town(tmp_path, sites=[2], orders=[(5, 0, 1)], patience_min=9))
    observation, info = env.reset()
    assert observation == pytest.approx([1, 0, 4 / 60, 1])
    assert (info["action_mask"].tolist(), env.model.time, env.truck.number) == ([1, 1], 4, 0)
    actions = iter([1, 0])
    assert sum(play(env, usual)[1]) == pytest.approx(-20 / 60)
    assert sum(play(env, lambda info: next(actions))[1]) == pytest.approx(-22 / 60)
    assert sum(play(env, lambda info: 1)[1]) == pytest.approx(-30 / 60)


def test_a_seed_is_the_scenarios_and_each_reset_is_the_next_replication():
    env = dr.DispatchEnv(SHORT)
    assert play(env, usual, seed=7)[0].summary == dr.simulate(SHORT.replace(seed=7)).summary
    assert play(env, usual)[0].summary == dr.simulate(SHORT.replace(seed=7), 1).summary
    assert (
        play(env, usual, options={"replication": 5})[0].summary
        == dr.simulate(SHORT.replace(seed=7), 5).summary
    )


def test_what_cannot_be_played_is_refused():
    with pytest.raises(dr.InputError, match="system = 'drmtp'"):
        dr.DispatchEnv(SHORT.replace(system="truck_only"))
    with pytest.raises(dr.InputError, match="reset"):
        (env := dr.DispatchEnv(SHORT)).step(0)
    env.reset()
    with pytest.raises(dr.InputError, match="from 0 to 4"):
        env.step(-1)


def test_without_gymnasium_only_the_environment_is_missing():
    code = "import sys; sys.modules['gymnasium'] = None; from drmtp_abm import *; DispatchEnv()"
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False).stderr
    assert "InputError: DispatchEnv needs Gymnasium. Install it" in said


@pytest.mark.parametrize(
    ("keys", "truncate", "ends"),
    [({}, False, (True, False)), ({}, True, (False, True)), ({"working_days": True}, True, (True, False))],
)
def test_a_run_that_the_clock_stops_can_end_as_truncated(keys, truncate, ends):
    env = dr.DispatchEnv(SHORT.replace(duration_h=1, day_h=1, **keys), truncate=truncate)
    (_, info), found = env.reset(), (False, False)
    while not any(found):
        _, _, *found, info = env.step(usual(info))
    assert tuple(found) == ends
    assert (env.model.result().summary["in_system"] > 0) == (not keys)


@pytest.mark.parametrize(("seed", "streams"), [(None, 1), (10, 2)])
def test_the_copies_of_a_vector_get_other_orders_if_they_are_seeded(seed, streams):
    envs = SyncVectorEnv([lambda: dr.DispatchEnv(SHORT)] * 2)
    envs.reset(seed=seed)
    assert len({model.packages[0].placed_min for model in envs.get_attr("model")}) == streams


def test_it_plays_a_day_with_events_spares_and_calls_from_the_dc():
    events = [{"at_h": 0.5, "trucks": 9}, {"at_h": 1, "until_h": 2, "grounded": True, "broken": [1]}]
    scenario, rng = SHORT.replace(events=events, dc_fallback=True), np.random.default_rng(0)
    assert play(dr.DispatchEnv(scenario), usual)[0].summary == dr.simulate(scenario).summary
    played, _ = play(dr.DispatchEnv(scenario), lambda _: int(rng.integers(5)))
    assert {7, 8} < set(played.packages.truck.dropna())
