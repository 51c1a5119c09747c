"""Skippers in wind with a mean, and how fast logs are read.

python -m benchmarks.real_wind shifty
python -m benchmarks.real_wind reading
python -m benchmarks.real_wind POLAR LOG     # fitted on one half, raced on the other
"""

import sys
import tempfile
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from benchmarks.commands import run_racesim
from racesim import BatchObservation, Policy, Scenario, load_scenario, run_tournament
from racesim.engine.policy import BatchAnswer
from racesim.formats.logs.reading import read_wind_log
from racesim.scenario.own_wind import fit_wind, raceable_deg, smoothed
from racesim.skippers.finding import find_skipper

THRESHOLDS_DEG = (2, 4, 6, 9, 13)
LOG_ROWS = {  # short, so that a megabyte holds as many as it can
    "NMEA": "$GPZDA,{0:%H%M%S},,,,00,\n$IIHDT,{1},T\n$IIMWV,031,T,10.2,N,A*14\n",
    "table": "{0:%Y-%m-%dT%H:%M:%S}Z,{1},10.2,5.61,45.20111,-1.30222\n",
}


class AsIfBrownian(Policy):
    """A built-in skipper, solved for a wind with the same σ that has no mean."""

    def __init__(self, name: str) -> None:
        self._policy = find_skipper(name).new_policy()

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._policy.start(replace(scenario, wind=replace(scenario.wind, memory_s=0.0)), rng)

    def decide_batch(self, seen: BatchObservation) -> BatchAnswer:
        return self._policy.decide_batch(seen)


def compare(a: str, b: str | Policy, label: str, scenario: Scenario, pairs: int) -> None:
    (pairing,) = run_tournament([a, b], scenario, pairs)["pairings"]
    (low, high), margin_m = pairing["ci95"], pairing["mean_margin_m"]
    score = f"{pairing['a_score']:.1%} ({low:.1%} to {high:.1%}), {margin_m:+.1f} m"
    print(f"{a} against {label}: {score}", flush=True)


def against_rivals(scenario: Scenario, pairs: int) -> None:
    """`hysteresis` gets the threshold that does best against `optimal`, on other seeds."""

    def score(name: str) -> float:
        return run_tournament([name, "optimal"], scenario, 500, seed=1)["pairings"][0]["a_score"]

    best = max((f"hysteresis,threshold_deg={each}" for each in THRESHOLDS_DEG), key=score)
    for rival in (best, "router", "cover"):
        compare("optimal", rival, rival, scenario, pairs)


def shifty() -> None:
    scenario = load_scenario("shifty")
    against_rivals(scenario, 5000)
    for name in ("router", "optimal"):
        compare(name, AsIfBrownian(name), "itself solved as if Brownian", scenario, 5000)


def held_out(polar: Path, path: Path) -> Scenario:
    log = read_wind_log(path)
    first_deg, second_deg = np.array_split(max(raceable_deg(log), key=len), 2)
    fit = fit_wind([first_deg], log.interval_s)
    print(f"{polar.name} in {path.name}: σ {fit.sigma_deg:.2f}°, memory {fit.memory_s:.0f} s")
    wind = {"sigma_deg": fit.sigma_deg, "memory_s": fit.memory_s, "log_deg": [smoothed(second_deg)]}
    return load_scenario("match", {"wind": wind}, polars=[polar], wind_log=path)


def write_log(path: Path, kind: str, megabytes: int) -> None:
    with path.open("w") as file:
        written = file.write("time,twd,tws,bsp,lat,lon\n" if kind == "table" else "")
        moment = datetime(2024, 6, 1)
        while written < megabytes * 10**6:
            moment += timedelta(seconds=1)
            written += file.write(LOG_ROWS[kind].format(moment, 10 + moment.second % 7))


def reading() -> None:
    for kind, megabytes in product(LOG_ROWS, (10, 100)):
        with tempfile.TemporaryDirectory() as folder:
            write_log(path := Path(folder, "log"), kind, megabytes)
            seconds, peak_mb = run_racesim("inspect", path)
        print(f"{kind}, {megabytes} MB: {seconds:.1f} s, {peak_mb:.0f} MB", flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["shifty"]:
            shifty()
        case ["reading"]:
            reading()
        case [polar, log]:
            against_rivals(held_out(Path(polar), Path(log)), 500)
        case _:
            sys.exit(__doc__)
