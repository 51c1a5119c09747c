"""The wind: constant in strength, its direction from a log or a random walk that starts from 0°."""

import math

import numpy as np

from racesim.arrays import Floats
from racesim.physics.kernel import kernel
from racesim.scenario.settings import Scenario

_LEAD_IN_S = 30
_COMMITTEE_WATCHES_S = 300
_KEPT_IN_HAND_S = 540  # a race seldom lasts longer


def wind_deg(scenario: Scenario, rng: np.random.Generator) -> Floats:
    """The wind's direction at each step up to the time limit, from −180° to 180°."""
    wind, race = scenario.wind, scenario.race
    if wind.log_deg:
        winds_deg = _from_the_log(wind.log_deg, race.step_s * np.arange(race.steps + 1.0), rng)
    else:
        draws = rng.standard_normal(race.steps)
        winds_deg = _walk(draws, race.step_s, wind.sigma_deg, wind.memory_s)
    return winds_deg - 360.0 * np.round(winds_deg / 360.0)


def next_winds_deg(scenario: Scenario, from_deg: Floats) -> list[Floats]:
    """A step later, after a typical shift either way: enough to average over the wind's luck."""
    wind = scenario.wind
    pull_per_deg, spread_deg = shift_deg(1.0, scenario.race.step_s, wind.sigma_deg, wind.memory_s)
    return [from_deg * (1 + pull_per_deg) + side * spread_deg for side in (-1, 1)]


@kernel
def shift_deg(
    from_deg: float, duration_s: float, sigma_deg: float, memory_s: float
) -> tuple[float, float]:
    """The mean and the spread of a shift. With a memory, the wind is drawn back towards 0°."""
    if memory_s == 0.0:
        return 0.0, sigma_deg * math.sqrt(duration_s)
    kept = math.exp(-duration_s / memory_s)
    return from_deg * (kept - 1), sigma_deg * math.sqrt(memory_s * (1 - kept**2) / 2)


@kernel
def _walk(draws: Floats, step_s: float, sigma_deg: float, memory_s: float) -> Floats:
    winds_deg = np.zeros(len(draws) + 1)
    for step, draw in enumerate(draws):
        mean_deg, spread_deg = shift_deg(winds_deg[step], step_s, sigma_deg, memory_s)
        winds_deg[step + 1] = winds_deg[step] + (mean_deg + spread_deg * draw)
    return winds_deg


def _from_the_log(
    stretches_deg: tuple[tuple[float, ...], ...], times_s: Floats, rng: np.random.Generator
) -> Floats:
    """The course is laid on the wind of the minutes before the start, and not on what is to come.

    A race that outlasts its stretch sails it backwards from there, rather than through a gap.
    """
    starts = np.array([max(len(each) - _LEAD_IN_S - _KEPT_IN_HAND_S, 1) for each in stretches_deg])
    stretch = stretches_deg[chosen := rng.choice(len(starts), p=starts / starts.sum())]
    start = min(_LEAD_IN_S + int(rng.integers(starts[chosen])), len(stretch) - 1)
    laid_deg = np.mean(stretch[max(start - _COMMITTEE_WATCHES_S, 0) : start + 1])
    needed = math.ceil(times_s[-1]) + 1
    ahead_deg = np.array(stretch[start : start + needed]) - laid_deg
    ahead_deg = np.pad(ahead_deg, (0, needed - len(ahead_deg)), "reflect")
    return np.asarray(np.interp(times_s, np.arange(needed), ahead_deg))
