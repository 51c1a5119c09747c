"""How strong `optimal` is in `match`: `python -m benchmarks.strength [PART...]`."""

import sys

import numpy as np

from benchmarks.best_response import best_response
from benchmarks.styles import STYLES
from racesim import load_scenario
from racesim.engine.policy import SkipperFactory
from racesim.engine.runner import sail_races
from racesim.engine.seeds import opening_of
from racesim.skippers.finding import find_skipper
from racesim.tournament.statistics import score_interval

MATCH = load_scenario("match")
SEEDS = range(7_000_000, 7_005_000)  # no skipper or opening was tuned on these
RESPONSE_FINENESS = 1.2
BATCH = 1000


def report(a: SkipperFactory, b: SkipperFactory, by_opening: bool = False) -> None:
    """With `by_opening`, also the score of `a` and of the red boat in each."""
    margins_m = np.empty((2, len(SEEDS)))
    for first in range(0, len(SEEDS), BATCH):
        batch = slice(first, first + BATCH)
        for leg, seated in enumerate(((a, b), (b, a))):
            results = sail_races(seated, MATCH, SEEDS[batch])
            margins_m[leg, batch] = [result.margin_m for result in results]
    red = (1 + np.sign(margins_m)) / 2
    scores = (red[0] + 1 - red[1]) / 2
    mean, (low, high) = scores.mean(), score_interval(scores)
    margin_m = np.mean(margins_m[0] - margins_m[1]) / 2
    print(
        f"{a.name} against {b.name}: {mean:.2%} ({low:.1%} to {high:.1%}), {margin_m:+.1f} m",
        flush=True,
    )
    openings = np.array([opening_of(MATCH, seed).name for seed in SEEDS])
    for opening in MATCH.openings if by_opening else ():
        here = openings == opening.name
        print(
            f"  {opening.name}: {scores[here].mean():.1%}; the red boat {red[:, here].mean():.1%}"
        )


def main(parts: list[str]) -> None:
    optimal = find_skipper("optimal")
    if "openings" in parts:
        report(optimal, optimal, by_opening=True)
    if "rivals" in parts:
        for rival in ("hysteresis", "switching-map", "router", "cover", *STYLES):
            report(optimal, find_skipper(rival), by_opening=rival == "hysteresis")
    for name in ("cover", "optimal"):
        if f"response-to-{name}" in parts:
            fixed = find_skipper(name)
            report(best_response(fixed, MATCH, RESPONSE_FINENESS), fixed)


if __name__ == "__main__":
    main(sys.argv[1:] or ["openings", "rivals", "response-to-cover", "response-to-optimal"])
