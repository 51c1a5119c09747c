"""The paper's game as the solver takes it, and its solution for a boat alone."""

import math
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.arrays import Bools, Floats, Integers
from racesim.physics.geometry import direction
from racesim.physics.sailing import Performance, close_hauled_deg, performances_of
from racesim.physics.terms import Tack
from racesim.scenario.settings import Scenario
from racesim.solver.store import table_name

WIND_EXTENT_DEG = 45.0

# Raise this when a change to the physics, the scheme or the table's layout outdates stored tables.
_TABLE_REVISION = 1


class PaperProblem(NamedTuple):
    """The grid has `nodes` a side: A's offset from B across and up the course, and the wind."""

    performances: tuple[Performance, Performance]
    sigma_deg: float
    discount_per_s: float
    nodes: int
    extent_m: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        both, wind, solver = performances_of(scenario), scenario.wind, scenario.solver
        return cls(both, wind.sigma_deg, solver.discount_per_s, solver.nodes, solver.extent_m)

    @property
    def table_name(self) -> str:
        return table_name("paper", _TABLE_REVISION, self)

    @property
    def mirrored(self) -> bool:
        """Only the port penalty tells left from right."""
        return self.performances[0].port_rule.slowdown == 0

    @property
    def offsets_m(self) -> Floats:
        return np.linspace(-self.extent_m, self.extent_m, self.nodes)

    @property
    def winds_deg(self) -> Floats:
        return np.linspace(-WIND_EXTENT_DEG, WIND_EXTENT_DEG, self.nodes)

    @property
    def spacing_m(self) -> float:
        return 2 * self.extent_m / (self.nodes - 1)

    @property
    def spacing_deg(self) -> float:
        return 2 * WIND_EXTENT_DEG / (self.nodes - 1)

    @property
    def shift_rate_per_s(self) -> float:
        """How often the wind steps to the next node on one given side: σ² / 2Δθ²."""
        return 0.5 * math.pow(self.sigma_deg / self.spacing_deg, 2)


@lru_cache(maxsize=64)
def theta_star_rad(game: PaperProblem, seat: int) -> float:
    """θ*, the header at which a tack starts to pay; π/2 if it never does.

    It is the root of Ω (sin θ − tanh(ωθ) cos θ / ω) = the cost of a tack, where the gap between
    the two tacks' values meets that cost smoothly.
    """
    boat, sigma_rad = game.performances[seat], math.radians(game.sigma_deg)
    amplitude_m = 2 * math.sqrt(2) * boat.speed_mps / (2 * game.discount_per_s + sigma_rad**2)
    spread_rad = sigma_rad / math.sqrt(2 * game.discount_per_s)  # 1 / ω
    if boat.tack_loss_m >= amplitude_m:
        return math.pi / 2

    def surplus_m(theta_rad: float) -> float:
        worth_of_waiting = spread_rad * math.tanh(theta_rad / spread_rad) if spread_rad else 0.0
        gap = math.sin(theta_rad) - worth_of_waiting * math.cos(theta_rad)
        return amplitude_m * gap - boat.tack_loss_m

    return float(scipy.optimize.brentq(surplus_m, 0.0, math.pi / 2, xtol=1e-14))


def is_headed(wind_deg: Floats | float, tack: Integers | int, threshold_rad: float) -> Bools:
    """The one-boat rule, for any wind from −180° to 180°."""
    header_deg = np.multiply(2 * tack - 1, wind_deg)  # a veer heads a boat on port
    threshold_deg = math.degrees(threshold_rad)
    headed: Bools = (threshold_deg < header_deg) & (header_deg < 180 - threshold_deg)
    return headed


def circle_deg(game: PaperProblem) -> Floats:
    """Wind directions all the way round, beginning with those of the game's grid."""
    return -WIND_EXTENT_DEG + game.spacing_deg * np.arange(round(360 / game.spacing_deg))


def one_boat_value_m(game: PaperProblem, seat: int) -> Floats:
    """Discounted distance to windward less tacks, as `[tack, wind]` over `circle_deg`.

    Policy iteration solves the paper's periodic scheme exactly, whatever the discount.
    """
    sparse, spsolve = scipy.sparse, scipy.sparse.linalg.spsolve
    boat, winds_deg = game.performances[seat], circle_deg(game)
    headings_deg = [close_hauled_deg(wind, int(tack)) for tack in Tack for wind in winds_deg]
    gain_mps = boat.speed_mps * np.array([direction(each).y for each in headings_deg])
    count = len(winds_deg)
    veer = sparse.eye_array(count, k=1) + sparse.eye_array(count, k=1 - count)
    shifts = game.shift_rate_per_s * sparse.block_diag([veer + veer.T] * 2)
    other_tack = sparse.eye_array(2 * count, k=count) + sparse.eye_array(2 * count, k=-count)
    total_rate_per_s = game.discount_per_s + 2 * game.shift_rate_per_s

    tacking = np.zeros(2 * count, dtype=bool)
    while True:
        successors = (
            sparse.diags_array(~tacking / total_rate_per_s) @ shifts
            + sparse.diags_array(1.0 * tacking) @ other_tack
        )
        reward_m = np.where(tacking, -boat.tack_loss_m, gain_mps / total_rate_per_s)
        value_m: Floats = spsolve((sparse.eye_array(2 * count) - successors).tocsc(), reward_m)
        if_held_m = (gain_mps + shifts @ value_m) / total_rate_per_s
        if_tacked_m = other_tack @ value_m - boat.tack_loss_m
        # Switch only for a real gain, or rounding could flip a tie back and forth for ever.
        switch = np.where(tacking, if_held_m, if_tacked_m) > value_m + 1e-9
        if not switch.any():
            return value_m.reshape(2, count)
        tacking ^= switch


def far_field_m(game: PaperProblem) -> Floats:
    """The game's value between boats too far apart to meet, as `[A's tack, B's tack, wind]`."""
    a, b = (one_boat_value_m(game, seat)[:, : game.nodes] for seat in range(2))
    return a[:, np.newaxis] - b[np.newaxis, :]
