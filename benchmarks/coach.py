"""How good the forecast, the review and the levels are: `python -m benchmarks.coach [PART...]`."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from benchmarks.commands import run_racesim
from racesim import Race, Scenario, Seat, load_scenario, run_race, run_tournament, save_replay
from racesim.arrays import Floats
from racesim.coach.review import review
from racesim.engine.race import Track
from racesim.engine.runner import RaceRunner
from racesim.skippers.finding import find_skipper
from racesim.toolbox import evaluator_for

MATCH = load_scenario("match")
SEEDS = range(8_000_000, 9_000_000)  # the odds were fitted on other winds and other starts
BATCH = 500


def races(a: str, b: str, count: int, scenario: Scenario = MATCH) -> Iterator[Race]:
    """Sailed in batches, for speed."""
    for first in range(0, count, BATCH):
        yield from _batch_of_races(a, b, SEEDS[:count][first : first + BATCH], scenario)


def _batch_of_races(a: str, b: str, seeds: range, scenario: Scenario) -> Iterator[Race]:
    runner = RaceRunner((find_skipper(a), find_skipper(b)), scenario, seeds)
    batch, rows = runner.state, []
    while not runner.is_over:
        runner.step(before_sailing=lambda: rows.append(batch.boats.copy()))
    every_boat = np.array([*rows, batch.boats], batch.boats.dtype)
    for race, seed in enumerate(seeds):
        steps, result = batch.steps_sailed[race], runner.results[race]
        boats = every_boat[[*range(steps), -1], race]
        times_s = np.append(scenario.race.step_s * np.arange(steps), result.duration_s)
        track = Track(times_s, batch.winds_deg[race, : steps + 1], np.zeros(steps + 1), boats)
        yield Race(scenario, seed, (a, b), track, (), (), result)


def forecasts(count: int) -> Floats:
    """Rows of A's chance, A's lead, the distance to go, and whether A won: every 30 s."""
    evaluator, optimal, samples = evaluator_for(MATCH), find_skipper("optimal"), []
    for first in range(0, count, BATCH):
        runner = RaceRunner((optimal, optimal), MATCH, SEEDS[:count][first : first + BATCH])
        taken = []
        while not runner.is_over:
            if (batch := runner.state).steps_sailed.max() % 60 == 0:
                racing = batch.copy(batch.racing.nonzero()[0])
                a_m, b_m = np.asarray(racing.to_go_m()).T
                chance = evaluator.chance(racing.observe(Seat.A, in_full=True))
                taken.append([chance, b_m - a_m, np.minimum(a_m, b_m), batch.racing.nonzero()[0]])
            runner.step()
        samples.append(rows := np.concatenate(taken, axis=1))
        rows[3] = [runner.results[int(race)].winner == "a" for race in rows[3]]
    return np.concatenate(samples, axis=1)


def logistic_brier(lead_m: Floats, to_go_m: Floats, won: Floats) -> float:
    """Fitted on the very samples that it is scored on, and with a lead worth more near the mark."""
    lead, to_go = lead_m / 50, to_go_m / 1000
    terms = np.column_stack(
        [np.ones(len(won)), lead, to_go, lead * to_go, lead / np.sqrt(to_go + 0.03)]
    )
    weights = minimize(lambda w: np.logaddexp(0, (1 - 2 * won) * (terms @ w)).mean(), np.zeros(5)).x
    return float(np.mean((0.5 + 0.5 * np.tanh(terms @ weights / 2) - won) ** 2))


def calibration() -> None:
    chance, lead_m, to_go_m, won = forecasts(10_000)
    for tenth in range(10):
        here = np.minimum(chance * 10, 9).astype(int) == tenth
        print(f"  forecast {chance[here].mean():.1%}, won {won[here].mean():.1%} of {here.sum():,}")
    print(
        f"Brier score {np.mean((chance - won) ** 2):.4f};"
        f" logistic fit {logistic_brier(lead_m, to_go_m, won):.4f}"
    )


def luck(count: int = 3000) -> None:
    for a in ("optimal", "cover", "hysteresis", "random", "level-1"):
        reviews = [found for found, _ in map(review, races(a, "optimal", count))]
        wind, own, hers = 100 * np.transpose([(each.wind, each.a, each.b) for each in reviews])
        error = 1.96 * wind.std() / np.sqrt(count)
        print(
            f"{a} against optimal: luck {wind.mean():+.1f} ± {error:.1f},"
            f" its decisions {own.mean():+.1f}, optimal's {hers.mean():+.2f}",
            flush=True,
        )


def levels() -> None:
    summary = run_tournament([f"level-{n}" for n in range(1, 6)], MATCH, pairs=1000)
    for each in summary["standings"]:
        low, high = each["elo_ci95"]
        print(f"{each['skipper']}: {each['elo']:+.0f} Elo ({low:+.0f} to {high:+.0f})")


def speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        replay = save_replay(run_race("random", "optimal", MATCH, 1), Path(folder, "race.json"))
        times_s = [run_racesim("review", replay, "-o", f"{folder}/page.html")[0] for _ in range(7)]
    print(f"racesim review, with its page: {np.median(times_s):.1f} s")


if __name__ == "__main__":
    for part in (speed, calibration, luck, levels):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
