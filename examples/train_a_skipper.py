"""Train a skipper by the cross-entropy method, then enter it in a tournament."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim import BatchObservation, Policy, Scenario, run_tournament
from racesim.learning import FEATURES, RaceVectorEnv, features

USED = [FEATURES.index(name) for name in ("header", "mark_bearing", "mark_range", "same_tack")]
CANDIDATES, WINDS, ELITE = 40, 25, 6

Floats = NDArray[np.floating]


def decide(observations: Floats, weights: Floats) -> NDArray[np.int64]:
    """Tack when a weighted sum of what it sees passes 1."""
    return np.array((observations[:, USED] * weights).sum(axis=1) > 1, dtype=np.int64)


class Learner(Policy):
    def __init__(self, weights: Floats) -> None:
        self.weights = weights

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self.scenario = scenario

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        return decide(features(seen, self.scenario), self.weights)


def mean_margins_m(races: RaceVectorEnv, candidates: Floats, seeds: list[int]) -> Floats:
    """Every candidate sails the same winds, so that luck cancels."""
    observations, _ = races.reset(seed=seeds * CANDIDATES)
    weights = candidates.repeat(WINDS, axis=0)
    margins_m = np.full(races.num_envs, np.nan)
    while np.isnan(margins_m).any():
        observations, _, ended, _, info = races.step(decide(observations, weights))
        if (first := ended & np.isnan(margins_m)).any():
            margins_m[first] = info["margin_m"][first]
    means_m: Floats = margins_m.reshape(CANDIDATES, WINDS).mean(axis=1)
    return means_m


def train(generations: int) -> Learner:
    rng = np.random.default_rng(0)
    races = RaceVectorEnv(CANDIDATES * WINDS, opponent="router")
    mean, spread = np.zeros(len(USED)), np.ones(len(USED))
    for generation in range(generations):
        candidates = rng.normal(mean, spread, (CANDIDATES, len(USED)))
        margins_m = mean_margins_m(races, candidates, rng.integers(10**6, size=WINDS).tolist())
        best = margins_m.argsort()[-ELITE:]
        mean = candidates[best].mean(axis=0)
        spread = candidates[best].std(axis=0) + 0.03
        print(f"generation {generation}: the best finish {margins_m[best].mean():+.0f} m")
    return Learner(mean)


if __name__ == "__main__":
    summary = run_tournament([train(generations=12), "random", "router"], pairs=300)
    for standing in summary["standings"]:
        print(f"{standing['skipper']}: {standing['elo']:+.0f} Elo")
