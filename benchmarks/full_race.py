"""The full race beside the real thing: `python -m benchmarks.full_race [PART]`.

The parts are `boat`, `wind`, `racing`, `rivals` and `speed`. docs/full-race.md names the sources of
the measured figures.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.commands import run_racesim
from benchmarks.full_race_rivals import Hunter, LeftToTheHelm
from docs.figures.situations import STARBOARD, STARBOARD_RUN, Placed, gives, sail
from racesim import Action, Seat, load_scenario
from racesim.arrays import Floats
from racesim.engine.kind import kind_of
from racesim.engine.result import Result
from racesim.engine.runner import RaceRunner, sail_races
from racesim.physics.geometry import Vector
from racesim.physics.gusts import gust_and_patch
from racesim.skippers.finding import find_skipper

SHORT_MATCH, TEXTBOOK = load_scenario("short-match"), find_skipper("textbook")
_FRESH_SEEDS = 1_000_000  # textbook was tuned on lower ones


def row(what: str, here: str, beside: str) -> None:
    print(f"{what:48} {here:24} {beside}")


def boat() -> None:
    """In a steady wind, against a boat that sails on."""
    for preset in ("club-match", "short-match"):
        print(preset)
        _turns(preset)


def _turns(preset: str) -> None:
    def alone(heading_deg: float, order: Action) -> np.ndarray:
        placed = Placed(0, 1000, heading_deg, gives(order), {"penalties_owed": 1})
        race = sail(placed, Placed(-900, 0, STARBOARD), 90, {"course.length_m": 3000}, preset)
        return np.asarray(race.track.boats[:, Seat.A])

    for what, heading_deg, order, measured in (
        ("a tack", STARBOARD, Action.TACK, "J/70: 0.5 lengths, 79%, 11°/s; 36-footer: 0.8 lengths"),
        ("a gybe", STARBOARD_RUN, Action.TACK, "none found"),
        ("a penalty on a beat", STARBOARD, Action.PENALTY, "4 to 6 lengths; a J/70's circle, 5.4"),
        ("a penalty on a run", STARBOARD_RUN, Action.PENALTY, "4 to 6 lengths"),
    ):
        turned, held = alone(heading_deg, order), alone(heading_deg, Action.HOLD)
        lengths = abs(turned["y_m"][-1] - held["y_m"][-1]) / SHORT_MATCH.boat.a.length_m
        least = turned["speed_mps"].min() / held["speed_mps"][0]
        swings_deg = np.abs(np.diff(np.unwrap(turned["heading_deg"], period=360)))
        rate = swings_deg[swings_deg > 0.01].mean() / SHORT_MATCH.race.step_s
        here = f"{lengths:.2f}, {least:.0%}, {rate:.0f}°/s"
        row(f"{what}: lengths, least speed, turn", here, measured)


def wind(races: int = 200) -> None:
    """At an anchored boat, through the whole time limit."""
    batch = kind_of(SHORT_MATCH).batch(range(races))
    step_s, mean_mps = SHORT_MATCH.race.step_s, SHORT_MATCH.wind.speed_mps
    blown_m = mean_mps * step_s * np.arange(batch.winds_deg.shape[1])
    here = Vector(0.0, 0.0)
    felt = [[gust_and_patch(waves, here, each) for each in blown_m] for waves in batch.wind_waves]
    shares, patches_deg = np.moveaxis(np.array(felt), -1, 0)
    winds_deg = batch.winds_deg + patches_deg
    gusts_s = step_s * np.concatenate([_spells(each > 1) for each in shares])
    quartiles_s = np.percentile(gusts_s, [25, 75])
    row("speed, standard deviation", f"{shares.std(axis=1).mean():.1%}", "10–15%")
    row("a gust lasts (quartiles)", "{:.0f}–{:.0f} s".format(*quartiles_s), "20–40 s")
    row("a gust's length", "{:.0f}–{:.0f} m".format(*mean_mps * quartiles_s), "85–260 m")
    row("direction, standard deviation", f"{winds_deg.std(axis=1).mean():.1f}°", "5–11°")
    together = np.corrcoef(shares.ravel(), winds_deg.ravel())[0, 1]
    row("their correlation", f"{together:+.2f}", "nearly none")


def _spells(is_on: np.ndarray) -> Floats:
    """The length of each whole run of True."""
    edges = np.flatnonzero(np.diff(is_on))[int(is_on[0]) :]
    return np.asarray(np.diff(edges)[::2], float)


def racing(races: int = 2000) -> None:
    """`textbook` against itself."""
    seeds = range(_FRESH_SEEDS, _FRESH_SEEDS + races)
    results = sail_races((TEXTBOOK, TEXTBOOK), SHORT_MATCH, seeds)
    finished = [each for each in results if each.ending == "finish"]
    late_s = np.array([each.starts_s for each in results], float)
    row("finished", f"{len(finished):,} of {races:,}", "all")
    row("median start, after the gun", f"{np.nanmedian(late_s):.1f} s", "under 3 s")
    row("at, of full speed in her air", f"{np.median(_start_speeds(seeds)):.0%}", "85% or more")
    row("over early", f"{np.mean([it.over_early for it in results]):.1%}", "under 10%")
    row("penalties a race", f"{np.mean([sum(it.penalties) for it in results]):.3f}", "under 0.3")
    row("the port end wins", f"{np.mean([it.winner == 'a' for it in results]):.1%}", "40–60%")
    held = np.mean([_first_round(each) == each.winner for each in finished])
    row("the leader at the first mark wins", f"{held:.0%}", "79% in 39 real races")
    row("finishes within 5 s", f"{np.mean([abs(it.margin_s or 0) < 5 for it in finished]):.0%}", "")


def _first_round(result: Result) -> str:
    assert result.roundings_s
    return "ab"[np.argmin([min(each, default=np.inf) for each in result.roundings_s])]


def _start_speeds(seeds: range) -> Floats:
    """As each boat crosses the line, over her close-hauled speed in the wind that she has."""
    runner = RaceRunner((TEXTBOOK, TEXTBOOK), SHORT_MATCH, seeds)
    batch, spec = runner.state, SHORT_MATCH.boat.a
    shares = np.full(batch.boats.shape, np.nan)
    while np.isnan(shares[batch.racing]).any():
        runner.step()
        gust = batch.boats["wind_speed_mps"] / spec.rated_wind_mps - 1
        now = batch.boats["speed_mps"] / (spec.speed_mps * (1 + spec.beat_gain * gust))
        shares = np.where(np.isnan(shares) & (batch.boats["leg"] > 0), now, shares)
    return np.asarray(shares[~np.isnan(shares)])


def rivals(pairs: int = 1000) -> None:
    """Each wind is sailed from both ends."""
    seeds = range(_FRESH_SEEDS, _FRESH_SEEDS + pairs)
    for what, rival, target in (
        ("a boat left to the helm", LeftToTheHelm(), "75%"),
        ("a hunter of fouls", Hunter(), "75%"),
        ("one that hunts only with right of way", Hunter(only_with_right_of_way=True), "75%"),
        *((name, name, "") for name in ("hysteresis", "router", "cover", "random")),
    ):
        pair = (TEXTBOOK, find_skipper(rival))
        wins = [each.winner == "a" for each in sail_races(pair, SHORT_MATCH, seeds)]
        wins += [each.winner == "b" for each in sail_races(pair[::-1], SHORT_MATCH, seeds)]
        row(f"textbook beats {what}", f"{np.mean(wins):.1%}", target)


def speed(races: int = 16_000) -> None:
    """The real command with two workers, from start to end, with its results stored."""
    with tempfile.TemporaryDirectory() as folder:
        command = "tournament textbook textbook --scenario short-match --workers 2"
        run_racesim(*command.split(), "--pairs", 1, folder=Path(folder))  # compiles
        options = ("--pairs", races // 2, "--out", "out")
        seconds, peak_mb = run_racesim(*command.split(), *options, folder=Path(folder))
    row("textbook against itself", f"{races / seconds:.0f} races/s, {peak_mb:.0f} MB", "500")


if __name__ == "__main__":
    for part in (boat, wind, racing, rivals, speed):
        if sys.argv[1:] in ([], [part.__name__]):
            part()
