"""Many races of the paper's game, with what its claims speak of measured in each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike

from racesim.arrays import Floats
from racesim.engine.runner import RaceRunner
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper
from racesim.solver.paper.one_boat import is_headed, theta_star_rad
from racesim.solver.paper.problem import PaperProblem
from racesim.tournament.statistics import Tally

EARLY_S = 100.0
_BATCH = 2000


class Estimate(Struct, frozen=True):
    """A mean and its 95% interval."""

    mean: float
    low: float
    high: float

    @classmethod
    def of_share(cls, samples: ArrayLike) -> Self:
        (tally := Tally()).add(np.asarray(samples, dtype=float))
        return cls(tally.mean, *tally.score_interval())

    @classmethod
    def of_mean(cls, samples: Floats) -> Self:
        (tally := Tally()).add(samples)
        return cls(tally.mean, *(tally.mean_interval() or (tally.mean, tally.mean)))


@dataclass(frozen=True)
class Trials:
    """An entry for each seed from 0. Those with a seat have it first."""

    margin_m: Floats
    early_margin_m: Floats
    payoff_m: Floats
    mean_apart_m: Floats
    lost_to_shadow_m: Floats
    """Distance through the water."""
    tacks: Floats
    tacks_when_headed: Floats
    """Those that a boat alone would have made too."""
    share_as_if_alone: Floats
    """Of the time, on the tack that a boat alone would be on."""


def sail_trials(a: str, b: str, scenario: Scenario, races: int) -> Trials:
    batches = [range(first, min(first + _BATCH, races)) for first in range(0, races, _BATCH)]
    parts = [vars(_sail_batch(a, b, scenario, seeds)).values() for seeds in batches]
    return Trials(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))


def _sail_batch(a: str, b: str, scenario: Scenario, seeds: Sequence[int]) -> Trials:
    runner = RaceRunner((find_skipper(a), find_skipper(b)), scenario, seeds)
    batch, boats, step_s = runner.batch, runner.batch.boats.T, scenario.race.step_s
    thresholds_rad = [theta_star_rad(PaperProblem.of(scenario), seat) for seat in Seat]
    full_speeds_mps = np.array([[scenario.boat[seat].speed_mps] for seat in Seat])
    early_m, apart_m = np.zeros((2, len(seeds)))
    lost_m, when_headed, as_if_alone = np.zeros((3, 2, len(seeds)))
    tacks_if_alone = boats["tack"].copy()
    while not runner.is_over:
        wind_deg, tacks_before = batch.wind_deg, boats["tack"].copy()
        runner.step()
        for seat in Seat:
            tacked = np.flatnonzero(boats["tack"][seat] != tacks_before[seat])
            headed = is_headed(wind_deg[tacked], tacks_before[seat, tacked], thresholds_rad[seat])
            when_headed[seat, tacked] += headed
            tacks_if_alone[seat] ^= is_headed(wind_deg, tacks_if_alone[seat], thresholds_rad[seat])
        as_if_alone += (boats["tack"] == tacks_if_alone) / scenario.race.steps
        lost_m += step_s * (full_speeds_mps - boats["speed_mps"])
        apart_m += np.hypot(np.subtract(*boats["x_m"]), np.subtract(*boats["y_m"]))
        if batch.time_s[0] - step_s < EARLY_S <= batch.time_s[0]:
            early_m = np.array([batch.margin_m(race) for race in range(len(seeds))])
    results = [runner.results[race] for race in range(len(seeds))]
    margin_m, payoff_m = np.array([(each.margin_m, each.payoff_m) for each in results]).T
    apart_m /= scenario.race.steps
    return Trials(
        margin_m, early_m, payoff_m, apart_m, lost_m, boats["tacks"], when_headed, as_if_alone
    )
