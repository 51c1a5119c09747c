"""How much of a long run goes on more than the physics, and how it grows."""

import json
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.commands import run_racesim
from benchmarks.waits import Row, ratio
from racesim import load_scenario, run_race
from racesim.compiling.kernels import Kernel
from racesim.engine.runner import sail_races
from racesim.engine.state import RaceState
from racesim.learning import RaceVectorEnv
from racesim.network.full_encoder import FullEncoder
from racesim.network.weights import shipped
from racesim.physics.beat import batch as beat_step
from racesim.physics.full import batch as full_step
from racesim.skippers.finding import find_skipper

_CORES, _RACES_A_BATCH = 2, 500
SHORT_MATCH = load_scenario("short-match")


def _seconds(work: Callable[[], object]) -> float:
    began_s = time.perf_counter()
    work()
    return time.perf_counter() - began_s


class _Stopwatch(ExitStack):
    """Adds up the processor's time within some functions."""

    def __init__(self, *functions: tuple[object, str]) -> None:
        super().__init__()
        self.times_s: list[float] = []
        for owner, name in functions:
            self.enter_context(patch.object(owner, name, self._timed(getattr(owner, name))))

    def _timed(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **named: Any) -> Any:
            began_s = time.thread_time()
            answer = function(*arguments, **named)
            self.times_s.append(time.thread_time() - began_s)
            return answer

        return timed


def _tournament(races: int) -> tuple[float, float]:
    """`level-5` is `optimal` by another name."""
    with tempfile.TemporaryDirectory() as folder:
        options = f"--scenario short-match --pairs {races // 2} --workers {_CORES} --out out"
        return run_racesim(
            "tournament", "optimal", "level-5", *options.split(), folder=Path(folder)
        )


def _compiled_s(races: int) -> float:
    """The time that a batch spends in kernels, which no bare loop over them could better."""
    with _Stopwatch((Kernel, "__call__")) as watch:
        sail_races((find_skipper("optimal"),) * 2, SHORT_MATCH, range(races))
    return sum(watch.times_s)


def tournament(races: int = 8000) -> Iterator[Row]:
    _tournament(2)
    _compiled_s(1)
    with ProcessPoolExecutor(_CORES, initializer=_compiled_s, initargs=(1,)) as pool:
        batches_s = list(pool.map(_compiled_s, [_RACES_A_BATCH] * _CORES))
    bare_rate = sum(_RACES_A_BATCH / each for each in batches_s)
    (few_s, few_mb), (many_s, many_mb) = _tournament(races // 10), _tournament(races)
    what = "a `short-match` tournament, to its compiled code alone"
    yield ratio(what, races / many_s, bare_rate, "races a second", "0.6")
    yield ratio("ten times its races: time", many_s, few_s, "s", "11")
    yield ratio("and memory", many_mb, few_mb, "MB", "1")


def vector(races: int = 2048, steps: int = 1500) -> Iterator[Row]:
    """The bare step is the time that the same run spends in the physics' two kernels."""
    for preset, rival, step in (
        ("match", "hysteresis", beat_step),
        ("short-match", "textbook", full_step),
    ):
        environment = RaceVectorEnv(races, rival, preset)
        actions = (np.random.default_rng(0).random((steps, races)) < 0.01).astype(np.int64)
        environment.reset(seed=0)
        environment.step(actions[0])
        with _Stopwatch((step, "take_orders"), (step, "sail")) as bare:
            began_s = time.thread_time()
            for each in actions:
                environment.step(each)
            whole_s = time.thread_time() - began_s
        rates = (races * steps / 1e3 / each for each in (whole_s, sum(bare.times_s)))
        what = f"the vector environment in `{preset}`, to the bare step"
        yield ratio(what, next(rates), next(rates), "thousand steps a second", "0.7")


def training(minutes: float = 0.5) -> Iterator[Row]:
    from racesim.training.trainer import Plan, train

    engine = [(RaceState, name) for name in ("restart", "observe", "take_orders", "sail", "result")]
    with tempfile.TemporaryDirectory() as folder:
        plan = Plan(SHORT_MATCH, Path(folder, "warm.npz"), 0.01, start=shipped(), threads=_CORES)
        train(plan)
        with _Stopwatch(*engine, (FullEncoder, "encode")) as watch:
            began_s = time.process_time()
            plan = plan._replace(output=Path(folder, "timed.npz"), minutes=minutes)
            whole_s, busy_s = _seconds(partial(train, plan)), time.process_time() - began_s
    what = "the engine and features, of training's time"
    yield ratio(what, sum(watch.times_s), busy_s, "s", "under 0.5")
    yield Row("cores that training keeps busy", f"{busy_s / whole_s:.2f}", str(_CORES))


def growth(minutes: float = 0.3) -> Iterator[Row]:
    def race_s(times: int) -> float:
        changes = {"course.length_m": 400 * times, "race.prestart_s": 0}
        race = partial(run_race, "optimal", "textbook", load_scenario("short-match", changes), 1)
        return min(_seconds(race) for _ in range(3))

    yield ratio("ten times a race's length: time", race_s(10), race_s(1), "s", "11")
    with tempfile.TemporaryDirectory() as folder:
        (short_s, short_mb), (long_s, long_mb) = (
            _training(Path(folder, f"{times}.npz"), times * minutes) for times in (1, 10)
        )
    yield ratio(
        "ten times the training: time for as many decisions", 10 * long_s, short_s, "s", "11"
    )
    yield ratio("and memory", long_mb, short_mb, "MB", "1")


def _training(output: Path, minutes: float) -> tuple[float, float]:
    """Its seconds for a million decisions, and its peak memory in MB."""
    options = f"--scenario short-match --from optimal --minutes {minutes} --threads {_CORES}"
    _, peak_mb = run_racesim("train", "-o", output, *options.split())
    with np.load(output.with_suffix(".training") / "checkpoint.npz") as checkpoint:
        done = json.loads(checkpoint["progress"].tobytes())
    return 1e6 * done["seconds"] / done["decisions"], peak_mb
