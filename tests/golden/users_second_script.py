"""A user's program, written against commit 9bcab3a with public names only: do not edit.

It prints one JSON object, which users_second_script.json holds as that commit gave it. A release
may better the full race's `optimal`, so no figure here depends on its weights.
"""

import copy
import json
from pathlib import Path

import gymnasium
import numpy as np

from racesim import Action, InputError, Policy, Seat, load_scenario, rank_orders, run_race
from racesim.learning import (
    FEATURES,
    FULL_FEATURES,
    RaceEnv,
    RaceParallelEnv,
    RaceVectorEnv,
    features,
)
from racesim.toolbox import (
    Evaluator,
    Laylines,
    TimeToGo,
    evaluator_for,
    is_headed,
    open_data_file,
    tack_time_s,
    theta_star_deg,
)

HERE = Path(__file__).parent
WEIGHTS = str(HERE.parent / "stored" / "weights-v1-full.npz")
BOAT_FIELDS = ("leg", "gybes", "has_entered", "over_early", "penalties_owed", "to_line_s")


def plain(array):
    """JSON has no infinity."""
    return np.nan_to_num(np.asarray(array, float), neginf=-99, posinf=99).tolist()


class OnHeaders(Policy):
    data_files = (HERE / "boat.pol",)
    notes = {}  # noqa: RUF012

    def start(self, scenario, rng):
        self.scenario, self.laylines = scenario, Laylines(scenario)
        self.notes["data"] = len(open_data_file(HERE / "boat.pol").read())

    def decide(self, seen):
        if seen.time_s == 20:
            self.notes["distances_m"] = plain(self.laylines.distances_m(seen))
        headed = is_headed(seen, theta_star_deg(self.scenario, seen.seat))
        return Action.TACK if self.laylines.should_tack(seen, headed) else Action.HOLD


class Solved(Policy):
    notes = {}  # noqa: RUF012

    def start(self, scenario, rng):
        self.evaluator, self.time_to_go = evaluator_for(scenario), TimeToGo(scenario)

    def decide_batch(self, seen):
        if seen.time_s[0] == 30:
            self.notes.update(
                orders=[order.name for order in self.evaluator.orders],
                values=plain(self.evaluator.order_values(seen)),
                chances=plain(self.evaluator.order_chances(seen)),
                chance=plain(self.evaluator.chance(seen)),
                hold_s=plain(self.evaluator.hold_s(seen)),
                mine_s=plain(self.time_to_go.mine_s(seen)),
                opponents_s=plain(self.time_to_go.opponents_s(seen)),
            )
        return self.evaluator.best_orders(seen, least_gain=0.01)


def toolbox():
    scenario = load_scenario("match")
    race = run_race(OnHeaders, Solved, scenario, seed=8)
    return {
        "race": [race.winner, race.margin_m, race.duration_s, race.tacks, race.penalties],
        "on_headers": OnHeaders.notes,
        "solved": Solved.notes,
        "theta_star_deg": theta_star_deg(scenario, Seat.B),
        "tack_time_s": tack_time_s(scenario, Seat.A),
        "paper": [order.name for order in evaluator_for(load_scenario("paper"), "paper").orders],
    }


def phases():
    """Each skipper notes the legs on which it is asked, and what it first sees."""
    legs, first_seen, judged = {}, {}, {}

    class Starter(Policy):
        phases = ("prestart",)

        def decide(self, seen):
            legs.setdefault(type(self).__name__, set()).add(seen.me.leg)
            if seen.time_s == 5:
                first_seen.update(
                    {name: getattr(seen.me, name) for name in BOAT_FIELDS},
                    to_gun_s=seen.to_gun_s,
                    line=seen.line,
                    mark=seen.mark,
                    wind=[seen.wind_deg, seen.wind_speed_mps],
                    upwind=[plain(seen.upwind_mps), plain(seen.upwind_deg)],
                )
            return Action.HOLD

    class Runner(Policy):
        phases = ("run",)

        def start(self, scenario, rng):
            self.scenario, self.evaluator = scenario, evaluator_for(scenario)

        def decide_batch(self, seen):
            legs.setdefault("Runner", set()).update(seen.me.leg[seen.racing].tolist())
            if seen.racing[0] and not judged:
                judged.update(
                    is_an_evaluator=isinstance(self.evaluator, Evaluator),
                    orders=[order.name for order in self.evaluator.orders],
                    values=self.evaluator.order_values(seen).shape,
                    best=np.shape(self.evaluator.best_orders(seen)),
                    is_a_chance=bool(0 <= self.evaluator.chance(seen)[0] <= 1),
                    features=features(seen, self.scenario).shape,
                )
            return np.full(len(seen.racing), Action.HOLD)

    race = run_race(Starter, Runner, "short-match", seed=2)
    return {
        "legs": {name: sorted(asked) for name, asked in legs.items()},
        "first_seen": first_seen,
        "judged": judged,
        "ending": race.result.ending,
    }


def rankings():
    beat = run_race("hysteresis", "cover", "drill-last-cross", seed=1)
    full = run_race("textbook", "textbook", "drill-attack-on-the-run", seed=1)
    ranked = rank_orders(full, 4, seat=Seat.B)
    try:
        rank_orders(beat, -1)
    except InputError:
        is_refused = True
    return {
        "beat": [
            [(each.order.name, each.chance) for each in rank_orders(beat, time_s, seat)]
            for time_s, seat in ((0, Seat.A), (12.3, Seat.B))
        ],
        "holding_is_ranked": Action.HOLD in [order for order, _ in ranked],
        "is_best_first": ranked[0].chance == max(each.chance for each in ranked),
        "is_refused": is_refused,
    }


def one_environment():
    env = RaceEnv(opponent=WEIGHTS, scenario="short-match", seat=Seat.B)
    env.reset(seed=6)
    for action in (0, 2, 2, 0, 3, 4, 0, 0):
        observation, *outcomes, _ = env.step(action)
    twin = copy.deepcopy(env)
    made = gymnasium.make("racesim/Race-v0", opponent="router", scenario="drill-last-cross")
    made.reset(seed=1)
    steps, is_over = 0, False
    while not is_over:
        _, reward, is_over, is_cut_short, info = made.step(int(steps == 10))
        steps += 1
    return {
        "spaces": [int(env.action_space.n), env.observation_space.shape],
        "step": [plain(observation), *map(float, outcomes)],
        "twin_agrees": bool(np.array_equal(twin.step(1)[0], env.step(1)[0])),
        "episode": [steps, float(reward), bool(is_cut_short), float(info["margin_m"])],
    }


def vector_environment():
    envs = RaceVectorEnv(3, opponent="textbook", scenario="short-match")
    envs.reset(seed=[5, 7, 9])
    for _ in range(6):
        envs.step(np.array([0, 2, 4]))
    restarted, _ = envs.reset(seed=11, options={"reset_mask": np.array([False, True, False])})
    brief = load_scenario("match", {"race.time_limit_s": 2})
    beats = RaceVectorEnv(num_envs=2, opponent="hysteresis", scenario=brief, seat=Seat.B)
    beats.reset(seed=3)
    steps = [beats.step([1, 0]) for _ in range(6)]
    return {
        "spaces": [int(envs.single_action_space.n), envs.observation_space.shape],
        "restarted": plain(restarted[1:]),
        "rewards": [plain(step[1]) for step in steps],
        "ended": [plain(step[2]) for step in steps],
        "after_restarting": plain(steps[-1][0]),
    }


def parallel_environment():
    env = RaceParallelEnv(scenario="full-match")
    env.reset(seed=4)
    for _ in range(6):
        observations, rewards, ended, _, _ = env.step({"a": Action.LUFF, "b": Action.EASE})
    return {
        "agents": env.agents,
        "actions": int(env.action_space("a").n),
        "b": [plain(observations["b"]), float(rewards["b"]), bool(ended["b"])],
        "features": FULL_FEATURES[len(FEATURES) :],
    }


if __name__ == "__main__":
    parts = (toolbox, phases, rankings, one_environment, vector_environment, parallel_environment)
    print(json.dumps({part.__name__: part() for part in parts}))
