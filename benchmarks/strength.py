"""How strong `optimal` is in `match`: `python -m benchmarks.strength [PART...]`."""

import sys
from collections import defaultdict

import numpy as np

from benchmarks.styles import STYLES
from racesim import load_scenario
from racesim.engine.contest import sail_races
from racesim.engine.policy import Skipper
from racesim.engine.seeds import opening_of
from racesim.skippers.finding import find_skipper
from racesim.solver.match.best_response import best_response
from racesim.tournament.scoring import PairingScore

MATCH = load_scenario("match")
SEEDS = range(7_000_000, 7_005_000)  # no skipper or opening was tuned on these
RESPONSE_FINENESS = 1.2
BATCH = 1000


def report(a: Skipper, b: Skipper, by_opening: bool = False) -> None:
    """With `by_opening`, also the score of `a` and of the red boat in each."""
    pairing = PairingScore(a.name, b.name)
    scores: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for first in range(0, len(SEEDS), BATCH):
        seeds = SEEDS[first : first + BATCH]
        named = sail_races((a, b), MATCH, seeds)
        swapped = named if a is b else sail_races((b, a), MATCH, seeds)
        for seed, score, *races in zip(
            seeds, pairing.add(seeds, named, swapped), named, swapped, strict=True
        ):
            red_score = sum(race.winner == "a" for race in races) / 2
            scores[opening_of(MATCH, seed).name].append((score, red_score))
    summary = pairing.summary()
    (low, high), margin_m = summary["ci95"], summary["mean_margin_m"]
    print(
        f"{a.name} against {b.name}: {summary['a_score']:.1%} ({low:.1%} to {high:.1%}), {margin_m:+.1f} m",
        flush=True,
    )
    for opening in MATCH.openings if by_opening else ():
        score, red_score = np.mean(scores[opening.name], axis=0)
        print(f"  {opening.name}: {score:.1%}; the red boat {red_score:.1%}")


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
