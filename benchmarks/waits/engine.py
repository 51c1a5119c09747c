"""The engine beside a release's. They take short turns, so that both meet the same noise."""

import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks.waits import Row, ratio
from benchmarks.waits.launches import install_release

# It runs each line that it is sent, and answers with the processor's time, its workers' included.
_TIMER = """
import os, sys, time, numpy as np
from racesim import run_race, run_tournament
from racesim.learning import RaceVectorEnv
used_s = lambda: time.process_time() + sum(os.times()[2:4])
rng = np.random.default_rng(0)
for line in sys.stdin:
    began_s = used_s()
    exec(line)
    print(used_s() - began_s, flush=True)
"""
_STEPS = "for each in (rng.random((50, 2048)) < 0.01).astype(int): env.step(each)"


def engine() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pythons = {"new": Path(sys.executable), "old": install_release(folder)}
        timers = [_timer(python, folder / which) for which, python in pythons.items()]

        def seconds(line: str, turns: int = 1) -> list[float]:
            """For this checkout, and for the release."""
            lines = (line.replace("'optimal'", "'optimal,think=0'"), line)  # it did not search then
            asked = list(zip(timers, lines, strict=True))
            times_s = [[_ask(it, own.format(turn=n)) for it, own in asked] for n in range(turns)]
            return list(map(sum, zip(*times_s, strict=True)))

        for pair in (("optimal", "optimal"), ("optimal", "textbook"), ("textbook", "textbook")):
            seconds(race := f"run_race(*{pair}, 'short-match', {{turn}})")
            new_s, old_s = (each / 10 for each in seconds(race, 10))
            yield ratio(f"one `short-match`, {' against '.join(pair)}", new_s, old_s, "s", "0.5")
        for preset, rival in (("match", "hysteresis"), ("short-match", "textbook")):
            for line in (
                f"env = RaceVectorEnv(2048, {rival!r}, {preset!r}); env.reset(seed=0)",
                _STEPS,
            ):
                seconds(line)
            new, old = (30 * 50 * 2048 / 1e3 / each for each in seconds(_STEPS, 30))
            what = f"the vector environment, in `{preset}` against `{rival}`"
            yield ratio(what, new, old, "thousand steps a second", "1.5")
        for preset, rival, pairs in (
            ("paper", "hysteresis", 5000),
            ("match", "cover", 250),
            ("short-match", "textbook", 250),
        ):
            options = f"['optimal', {rival!r}], {preset!r}, workers=1"
            seconds(f"run_tournament({options}, pairs=1)")
            new_s, old_s = seconds(
                f"run_tournament({options}, pairs={pairs}, out='{preset}{{turn}}')", 2
            )
            yield ratio(f"a `{preset}` tournament's time", new_s, old_s, "s", "1")
        yield Row(
            "the orders of one of those races", _log_sizes(folder / "new" / "short-match0"), "1,000"
        )
        for timer in timers:
            timer.communicate()


def _timer(python: Path, folder: Path) -> subprocess.Popen[str]:
    folder.mkdir()
    pipe = subprocess.PIPE
    return subprocess.Popen([python, "-c", _TIMER], stdin=pipe, stdout=pipe, text=True, cwd=folder)


def _ask(timer: subprocess.Popen[str], line: str) -> float:
    assert timer.stdin
    assert timer.stdout
    print(line, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def _log_sizes(folder: Path) -> str:
    with closing(sqlite3.connect(next(folder.glob("*.sqlite")))) as results:
        mean, most = results.execute(
            "SELECT avg(length(log)), max(length(log)) FROM orders"
        ).fetchone()
    return f"{mean:.0f} bytes, and at most {most}"
