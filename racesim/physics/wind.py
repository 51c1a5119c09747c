"""The wind: constant in strength, its direction a Brownian motion that starts from 0°."""

import math

import numpy as np

from racesim.physics.model import Floats
from racesim.scenario.settings import Scenario


def brownian_wind_deg(scenario: Scenario, rng: np.random.Generator) -> Floats:
    """The wind's direction at each step up to the time limit, from −180° to 180°."""
    shift_sd_deg = scenario.wind.sigma_deg * math.sqrt(scenario.race.step_s)
    shifts_deg = rng.normal(0.0, shift_sd_deg, scenario.race.steps)
    wind_deg = np.concatenate(([0.0], np.cumsum(shifts_deg)))
    return wind_deg - 360.0 * np.round(wind_deg / 360.0)
