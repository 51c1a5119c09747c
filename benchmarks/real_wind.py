"""Skippers in wind with a mean, and how fast logs are read.

python -m benchmarks.real_wind shifty
python -m benchmarks.real_wind reading
python -m benchmarks.real_wind POLAR LOG     # fitted on one half, raced on the other
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from racesim import Scenario, load_scenario
from racesim.engine.contest import sail_races
from racesim.formats.logs.fitting import fit_wind
from racesim.formats.logs.reading import read_wind_log
from racesim.scenario.own_wind import raceable_deg, smoothed
from racesim.skippers.finding import find_skipper
from racesim.tournament.statistics import Tally

THRESHOLDS_DEG = (2, 4, 6, 9, 13)


def scores(a: str, b: str, scenario: Scenario, seeds: range) -> Tally:
    first, second, tally = find_skipper(a), find_skipper(b), Tally()
    named, swapped = (
        sail_races(seated, scenario, seeds) for seated in ((first, second), (second, first))
    )
    tally.add(
        np.mean(
            [[x.winner == "a", y.winner == "b"] for x, y in zip(named, swapped, strict=True)],
            axis=1,
        )
    )
    return tally


def against_rivals(scenario: Scenario, pairs: int) -> None:
    """`hysteresis` gets the threshold that does best against `router`, on other seeds."""
    tuning = range(10**6, 10**6 + 500)
    candidates = [f"hysteresis,threshold_deg={each}" for each in THRESHOLDS_DEG]
    best = max(candidates, key=lambda name: scores(name, "router", scenario, tuning).mean)
    for rival in (best, "router", "cover"):
        tally = scores("optimal", rival, scenario, range(pairs))
        print(
            "optimal against {}: {:.1%} ({:.1%} to {:.1%})".format(
                rival, tally.mean, *tally.score_interval()
            ),
            flush=True,
        )


def held_out(polar: Path, path: Path) -> Scenario:
    log = read_wind_log(path)
    first_deg, second_deg = np.array_split(max(raceable_deg(log), key=len), 2)
    fit = fit_wind([first_deg], log.interval_s)
    print(f"{polar.name} in {path.name}: σ {fit.sigma_deg:.2f}°, memory {fit.memory_s:.0f} s")
    wind = {"sigma_deg": fit.sigma_deg, "memory_s": fit.memory_s, "log_deg": [smoothed(second_deg)]}
    return load_scenario("match", {"wind": wind}, polars=[polar], wind_log=path)


def reading() -> None:
    lines = {
        "NMEA": "$GPZDA,{h:02}{m:02}{s:02},,,,00,\n$IIHDT,{n},T\n$IIMWV,031,T,10.2,N,A*14\n",
        "table": "2024-06-{day:02}T{h:02}:{m:02}:{s:02}Z,{n},10.2,5.61,45.20111,-1.30222\n",
    }
    for (kind, line), megabytes in ((each, size) for each in lines.items() for size in (10, 100)):
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder, "log")).open("w") as file:
                file.write("time,twd,tws,bsp,lat,lon\n" * (kind == "table"))
                for t in range(megabytes * 10**6 // len(line.format(day=1, h=1, m=1, s=1, n=10))):
                    file.write(
                        line.format(
                            day=1 + t // 86400,
                            h=t // 3600 % 24,
                            m=t // 60 % 60,
                            s=t % 60,
                            n=10 + t % 7,
                        )
                    )
            started_s, peak_bytes = time.perf_counter(), 0
            process = psutil.Popen(
                [sys.executable, "-m", "racesim", "inspect", path], stdout=subprocess.DEVNULL
            )
            while process.poll() is None:
                peak_bytes = max(peak_bytes, process.memory_info().rss)
                time.sleep(0.02)
            assert process.returncode == 0
            print(
                f"{kind}, {megabytes} MB: {time.perf_counter() - started_s:.1f} s,"
                f" {peak_bytes / 1e6:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["shifty"]:
            against_rivals(load_scenario("shifty"), 2000)
        case ["reading"]:
            reading()
        case [polar, log]:
            against_rivals(held_out(Path(polar), Path(log)), 500)
        case _:
            sys.exit(__doc__)
