"""The whole course's wind: its direction, from a log or a random walk that starts from 0°."""

import math

import numpy as np

from racesim.arrays import Floats
from racesim.physics.conditions import pattern_deg
from racesim.physics.geometry import wrapped_deg
from racesim.physics.kernel import kernel
from racesim.physics.races import Races, uniform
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
        winds_deg = _walk(rng.standard_normal(race.steps), *shifts_of(scenario))
    return _wrapped(winds_deg)


def shifts_of(scenario: Scenario) -> tuple[float, float]:
    """In one step: the mean shift for each degree that the wind is off 0°, and the spread."""
    wind = scenario.wind
    return shift_deg(1.0, float(scenario.race.step_s), float(wind.sigma_deg), float(wind.memory_s))


def next_winds_deg(scenario: Scenario, from_deg: Floats) -> list[Floats]:
    """A step later, after a typical shift either way: enough to average over the wind's luck."""
    pull_per_deg, spread_deg = shifts_of(scenario)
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
def coming_winds_deg(races: Races, pull_per_deg: float, spread_deg: float, step_s: float) -> Floats:
    """Each race's, at the end of the coming step."""
    settled_deg, keys, next_deg = races.winds_deg, races.wind_keys, np.copy(races.wind_deg)
    for n, steps in enumerate(races.steps_sailed):
        if steps + 1 < settled_deg.shape[1]:
            next_deg[n] = settled_deg[n, steps + 1]
        elif keys[n]:
            radius = math.sqrt(-2 * math.log1p(-uniform(keys[n], 2 * steps + 1)))  # Box–Muller
            draw = radius * math.cos(2 * math.pi * uniform(keys[n], 2 * steps + 2))
            walk_deg = wrapped_deg(next_deg[n] - pattern_deg(races.conditions[n], steps * step_s))
            walk_deg = _shifted_deg(walk_deg, draw, pull_per_deg, spread_deg)
            then_deg = pattern_deg(races.conditions[n], (steps + 1) * step_s)
            next_deg[n] = wrapped_deg(walk_deg + then_deg)
    return next_deg


@kernel
def _walk(draws: Floats, pull_per_deg: float, spread_deg: float) -> Floats:
    winds_deg = np.zeros(len(draws) + 1)
    for step, draw in enumerate(draws):
        winds_deg[step + 1] = _shifted_deg(winds_deg[step], draw, pull_per_deg, spread_deg)
    return winds_deg


@kernel
def _wrapped(winds_deg: Floats) -> Floats:
    return winds_deg - 360.0 * np.rint(winds_deg / 360.0)


@kernel
def _shifted_deg(from_deg: float, draw: float, pull_per_deg: float, spread_deg: float) -> float:
    return from_deg + (from_deg * pull_per_deg + spread_deg * draw)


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
