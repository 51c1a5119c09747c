"""A user's program, written against commit c924e6b. It uses every public name: do not edit.

It prints one JSON object, which users_script.json holds as that commit gave it.
"""

import contextlib
import io
import json
import runpy
import sys
from pathlib import Path

import msgspec
import numpy as np

from racesim import (
    Action,
    BatchObservation,
    InputError,
    Observation,
    Policy,
    Race,
    Scenario,
    Seat,
    Tack,
    load_replay,
    load_scenario,
    run_race,
    run_tournament,
    save_replay,
)
from racesim.learning import FEATURES, RaceEnv, RaceParallelEnv, RaceVectorEnv, features

HERE = Path(__file__).parent
SECTIONS = ("name", "race", "wind", "boat", "shadow", "rules", "start", "solver", "course")


class Diarist(Policy):
    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self.notes = [scenario.mark, scenario.boat[Seat.B].speed_mps, rng.random()]

    def decide(self, seen: Observation) -> Action:
        if seen.time_s == 12:
            time_s, wind_deg, me, opponent, mark, seat = seen
            self.notes += [time_s, wind_deg, me._asdict(), list(opponent), mark, seat.name]
        return Action.LUFF if seen.me.tack is Tack.PORT and seen.time_s < 3 else Action.HOLD


class Batched(Policy):
    def start(self, scenario, rng):
        self.scenario = scenario

    def decide_batch(self, seen: BatchObservation):
        header = features(seen, self.scenario)[:, FEATURES.index("header")]
        return np.where(seen.racing & (header > 0.1), Action.TACK, Action.HOLD)


def command(line):
    sys.argv = ["racesim", *line.split()]
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        runpy.run_module("racesim", run_name="__main__")
    return json.loads(printed.getvalue()) if "--json" in line else printed.getvalue()


def races():
    short = load_scenario(source="match", changes={"race.time_limit_s": 60})
    race = run_race(a=(diarist := Diarist()), b="cover", scenario=short, seed=3)
    again = load_replay(path=save_replay(race=race, path="race.json"))
    own = load_scenario(
        polars=[HERE / "boat.pol"],
        wind_speed_kn=10,
        wind_log=HERE / "wind.csv",
        wind_model="brownian",
    )
    rebuilt = Scenario(**{section: getattr(short, section) for section in SECTIONS})
    try:
        load_scenario("paper", {"wind.sigma": 1})
    except InputError as error:
        refusal = str(error)
    return {
        "notes": diarist.notes,
        "race": [race.winner, race.margin_m, race.duration_s, race.tacks, race.penalties],
        "track": [len(race.track), race.track.boats["x_m"][-1, Seat.A], race.track.wind_deg[9]],
        "events": msgspec.to_builtins(race.events),
        "reloads": isinstance(again, Race) and again == race,
        "own": {section: msgspec.to_builtins(getattr(own, section)) for section in SECTIONS},
        "rebuilt": msgspec.to_builtins(run_race("router", Batched, rebuilt, 1).result),
        "refusal": refusal,
    }


def tournament():
    return run_tournament(
        skippers=[Batched, "hysteresis,threshold_deg=3"],
        scenario="paper",
        pairs=5,
        seed=2,
        workers=1,
        out=None,
        scheduler=None,
        sprt=(0, 50),
        timeout_s=30,
    )


def environments():
    one = RaceEnv(opponent="router", scenario="match", seat=Seat.B)
    many = RaceVectorEnv(num_envs=2, opponent="cover", scenario="shifty")
    both = RaceParallelEnv(scenario="paper")
    for env in (one, many, both):
        env.reset(seed=4)
    return {
        "features": FEATURES,
        "actions": int(one.action_space.n),
        "one": one.step(Action.TACK)[0].tolist(),
        "many": many.step([0, 3])[0].tolist(),
        "both": both.step({"a": 1, "b": 0})[0]["b"].tolist(),
    }


def commands():
    race = command("race level-3 optimal --scenario shifty --seed 5 --record cli.json --json")
    command("export cli.json -o cli.csv")
    review = command("review cli.json --json")
    return {
        "race": race,
        "columns": Path("cli.csv").read_text().splitlines()[0].split(",")[:13],
        "review": {key: review[key] for key in ("start", "result", "metres")},
        "mistake": dict.fromkeys(review["mistakes"][0], True),
        "solve": command("solve --scenario paper-port --json"),
        "skippers": {
            each["name"]: each["settings"] for each in command("skippers --json")["skippers"]
        },
    }


if __name__ == "__main__":
    parts = (races, tournament, environments, commands)
    print(json.dumps({part.__name__: part() for part in parts}, indent=1))
