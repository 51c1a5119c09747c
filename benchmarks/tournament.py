"""How fast tournaments run, and how they scale: `python -m benchmarks.tournament [PART...]`.

The parts are `paper_game`, `match`, `late_entry`, `programs` and `isolation`.
Each is the real command, timed from start to end, with its results stored.
"""

import math
import os
import random
import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.commands import run_racesim
from racesim import load_scenario
from racesim.solver.paper.tables import switching_maps

PLAIN_SKIPPER = """
from math import atan2, degrees
from racesim import Action, Policy, Tack

class Cone(Policy):
    def decide(self, seen):
        mark_deg = degrees(atan2(-seen.me.x_m, seen.mark[1] - seen.me.y_m)) - seen.wind_deg
        behind_deg = mark_deg if seen.me.tack is Tack.STARBOARD else -mark_deg
        return Action.TACK if behind_deg > 35 else Action.HOLD
"""

TRIVIAL_PROGRAM = """
import json, sys
for line in sys.stdin:
    if json.loads(line)["type"] == "decide":
        print('{"order": "hold"}', flush=True)
"""


def bare_loop_races_per_s(races: int = 2000) -> float:
    """`optimal` against `hysteresis` in `paper`: the same equations and map, and nothing else."""
    maps = switching_maps(load_scenario("paper"))
    bits = maps.bits[0].tobytes()
    headed = math.sin(maps.theta_star_rad[1])
    sin, cos, exp, gauss, beat = math.sin, math.cos, math.exp, random.gauss, math.pi / 4
    started_s = time.perf_counter()
    for _ in range(races):
        x, y, wind, tack_a, tack_b, paid = -200.0, 0.0, 0.0, 1, 0, 0.0
        for _ in range(500):
            sine = sin(wind)
            if abs(x) <= 1000 and abs(y) <= 1000 and abs(wind) <= beat:
                i, j, k = round(x / 10) + 100, round(y / 10) + 100, round(100 * wind / beat) + 100
                byte = bits[(((2 * tack_a + tack_b) * 201 + i) * 201 + j) * 26 + k // 8]
                tacks = byte >> k % 8 & 1
            else:
                tacks = (2 * tack_a - 1) * sine > headed
            if tacks:
                tack_a, paid = 1 - tack_a, paid + 20
            if (2 * tack_b - 1) * sine > headed:
                tack_b, paid = 1 - tack_b, paid - 20
            shadow = 0.02 * (x * sine + y * cos(wind)) * exp(-3e-4 * (x * x + y * y))
            run_a, run_b = 10 * (1 + min(shadow, 0)), 10 * (1 + min(-shadow, 0))
            heading_a, heading_b = wind + (2 * tack_a - 1) * beat, wind + (2 * tack_b - 1) * beat
            x += run_a * sin(heading_a) - run_b * sin(heading_b)
            y += run_a * cos(heading_a) - run_b * cos(heading_b)
            wind += gauss(0, 0.013416)
    return races / (time.perf_counter() - started_s)


def run(arguments: str, races: int, workers: int = 2) -> tuple[float, float]:
    """Races a second, and the peak memory of all its processes in MB."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plain.py").write_text(PLAIN_SKIPPER)
        options = f"tournament {arguments} --pairs {races // 2} --workers {workers} --out out"
        seconds, peak_mb = run_racesim(*options.split(), folder=Path(folder))
    return races / seconds, peak_mb


def paper_game() -> None:
    paper = "optimal hysteresis --scenario paper"
    run(paper, 2)  # compiles
    bare = bare_loop_races_per_s()
    print(f"paper, a bare Python loop: {bare:,.0f} races/s")
    (few, few_mb), (many, many_mb) = run(paper, 100_000), run(paper, 1_000_000)
    print(f"paper, 100,000 races: {few:,.0f} races/s, {few / bare:.1f}× that; {few_mb:.0f} MB")
    print(f"paper, 1,000,000 races: {many:,.0f} races/s, {many / bare:.1f}× that; {many_mb:.0f} MB")
    print(f"  {10 * few / many:.1f}× the time and {many_mb / few_mb:.2f}× the memory")


def match() -> None:
    run("optimal router hysteresis", 2)  # compiles
    rates = {}
    for skipper, races in (("router", 60_000), ("optimal", 33_000), ("plain.py", 4000)):
        rates[skipper], _ = run(f"{skipper} hysteresis", races)
        print(f"match, {skipper} against hysteresis: {rates[skipper]:,.0f} races/s")
    alone, _ = run("router hysteresis", 60_000, workers=1)
    print(f"two workers give {rates['router'] / alone:.2f}× one")


def late_entry(field: int = 20, pairs: int = 200) -> None:
    """Its own pairings are timed as a gauntlet in a new folder."""
    others = [f"hysteresis,threshold_deg={1.5 + n / 2}" for n in range(field)]
    with tempfile.TemporaryDirectory() as name:

        def seconds(*arguments: str) -> float:
            return run_racesim("tournament", *arguments, "--pairs", pairs, folder=Path(name))[0]

        Path(name, "plain.py").write_text(PLAIN_SKIPPER)
        seconds(*others, "--out", "field")
        for number, late in enumerate(("hysteresis,threshold_deg=1", "plain.py")):
            shutil.copytree(Path(name, "field"), Path(name, f"class-{number}"))
            own_s = seconds(late, *others, "--gauntlet", "--out", f"own-{number}")
            late_s = seconds(*others, late, "--out", f"class-{number}")
            print(
                f"{late}, late among {field}: {late_s / own_s:.2f}× its own pairings' {own_s:.0f} s"
            )


def programs(pairs: int = 100) -> None:
    with tempfile.TemporaryDirectory() as name:
        Path(name, "holds.py").write_text(TRIVIAL_PROGRAM)
        bot, steps = f"exec:{sys.executable} holds.py", 400
        options = f"hysteresis --set race.time_limit_s={steps // 2} --workers 1 --pairs {pairs}"
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {min(cores)})
        seconds, _ = run_racesim("tournament", bot, *options.split(), folder=Path(name))
        os.sched_setaffinity(0, cores)
    print(f"a trivial program, on one core: {2 * pairs * steps / seconds:,.0f} decisions/s")


def isolation(races: int = 2000) -> None:
    together, apart = (run(f"plain.py hysteresis {it}", races)[0] for it in ("", "--isolate"))
    print(f"--isolate keeps {apart / together:.0%} of a plain Python skipper's speed")


if __name__ == "__main__":
    for part in (paper_game, match, late_entry, programs, isolation):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
