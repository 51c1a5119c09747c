"""Every skipper against every other, in the same winds, with each wind sailed from both seats."""

import os
from collections.abc import Iterator, Sequence
from itertools import combinations
from numbers import Integral

import numpy as np

from racesim import progress
from racesim.engine.contest import sail_races
from racesim.engine.seeds import LARGEST_SEED, checked_seed
from racesim.errors import InputError
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import SkipperLike, find_unattended
from racesim.tournament import DEFAULT_PAIRS
from racesim.tournament.scoring import PairingScore, Standing, Summary
from racesim.tournament.statistics import Tally

MOST_PAIRS = 1_000_000
# Pair k sails `seed + k × this`, so tournaments with nearby seeds share no wind.
SEED_STRIDE = 10**9
_STEPS_PER_BATCH = 2_000_000  # bounds the memory that a batch's winds take
_LARGEST_BATCH = 1000


def run_tournament(
    skippers: Sequence[SkipperLike],
    scenario: Scenario | str | os.PathLike[str] = DEFAULT_SCENARIO,
    pairs: int = DEFAULT_PAIRS,
    seed: int = 0,
) -> Summary:
    """Sail `pairs` pairs of races a pairing. Returns what `racesim tournament --json` prints."""
    scenario, seeds = as_scenario(scenario), _pair_seeds(seed, pairs)
    if isinstance(skippers, str) or len(skippers) < 2:
        raise InputError("a tournament needs at least two skippers")
    entrants = [find_unattended(skipper) for skipper in skippers]
    names = list(_told_apart([entrant.name for entrant in entrants]))
    pairings = {
        (a, b): PairingScore(names[a], names[b]) for a, b in combinations(range(len(names)), 2)
    }
    overall = [Tally() for _ in names]

    batch_size = min(_STEPS_PER_BATCH // scenario.race.steps, _LARGEST_BATCH)
    with progress.task("Racing", announce=False) as task:
        for first in range(0, pairs, batch_size):
            batch = seeds[first : first + batch_size]
            scores = np.zeros((len(names), len(batch)))
            for done, ((a, b), pairing) in enumerate(pairings.items(), start=1):
                as_named = sail_races((entrants[a], entrants[b]), scenario, batch)
                swapped = sail_races((entrants[b], entrants[a]), scenario, batch)
                score_of_a = pairing.add(batch, as_named, swapped)
                scores[a] += score_of_a
                scores[b] += 1 - score_of_a
                task.update((first + len(batch) * done / len(pairings)) / pairs)
            for tally, score_by_wind in zip(overall, scores, strict=True):
                tally.add(score_by_wind / (len(names) - 1))

    races_each = 2 * len(seeds) * (len(names) - 1)
    standings = [
        Standing(skipper=name, races=races_each, score=own.mean, ci95=list(own.score_interval()))
        for name, own in zip(names, overall, strict=True)
    ]
    return Summary(
        scenario=scenario.name,
        seed=seeds[0],
        pairs=len(seeds),
        pairings=[pairing.summary() for pairing in pairings.values()],
        standings=sorted(standings, key=lambda standing: -standing["score"]),
    )


def _pair_seeds(seed: int, pairs: int) -> range:
    if not isinstance(pairs, Integral) or not 1 <= pairs <= MOST_PAIRS:
        raise InputError(f"pairs must be a whole number from 1 to {MOST_PAIRS:,}, not {pairs!r}")
    seed = checked_seed(seed)
    seeds = range(seed, seed + int(pairs) * SEED_STRIDE, SEED_STRIDE)
    if seeds[-1] > LARGEST_SEED:
        raise InputError(f"the seed {seed} is too large for {pairs:,} pairs")
    return seeds


def _told_apart(names: Sequence[str]) -> Iterator[str]:
    for place, name in enumerate(names):
        earlier = names[:place].count(name)
        yield f"{name} #{earlier + 1}" if earlier else name
