"""The duel to the mark: its table, and the look ahead on it."""

from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from racesim import progress
from racesim.arrays import Floats, Singles
from racesim.physics.beat.constants import BeatConstants, BoatSpecs
from racesim.physics.kernel import packed
from racesim.physics.state import Boats
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.beat.axis import Axis
from racesim.solver.beat.grid import GRID_POINT, DuelGrid, expected_values, locate, win_worth
from racesim.solver.beat.route import TABLE_REVISION, RouteProblem, route_of
from racesim.solver.beat.transition import sail_on
from racesim.solver.beat.value_iteration import bytes_to_solve, solve_outward
from racesim.solver.memory import require_memory

HOLD_S = 4.0
_CHOICES = [(a, b) for b, a in product((Action.HOLD, Action.TACK), repeat=2)]
_QUICKER = "This is solved only once. To race with no solving, choose --scenario short-match"
_STORED_STEP = 2.0**-13  # values are stored as 16-bit multiples of this


class DuelProblem(NamedTuple):
    """All that the table depends on."""

    route_problems: tuple[RouteProblem, RouteProblem]
    fineness: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        a, b = (RouteProblem.of(scenario, seat) for seat in Seat)
        return cls((a, b), scenario.solver.fineness)

    @property
    def table_name(self) -> str:
        return store.table_name("duel", TABLE_REVISION, self)

    @property
    def beat(self) -> BeatConstants:
        a, b = self.route_problems
        return BeatConstants(BoatSpecs(a.spec, b.spec), a.finish, a.step_s)

    @property
    def grid(self) -> DuelGrid:
        a, b = self.route_problems
        winds_deg = Axis.of_winds(a.sigma_deg, a.memory_s, 4)
        fine = self.fineness * (1.0 if winds_deg.size == 1 else 0.7)  # to pay for that axis
        length_m = (a.spec.length_m + b.spec.length_m) / 2
        return DuelGrid(
            routes=(route_of(a), route_of(b)),
            vmg_mps=(a.spec.vmg_mps + b.spec.vmg_mps) / 2,
            length_m=length_m,
            sigma_deg=a.sigma_deg,
            memory_s=a.memory_s,
            winds_deg=winds_deg,
            leaders=1 if a == b else 2,
            levels_m=Axis.up_to(0.9 * a.furthest_m, 6 * length_m, 30 * fine),
            bearings_deg=Axis.either_side(85.0, 60.0, 26 * fine),
            aparts_m=Axis.either_side(0.8 * a.furthest_m, 1.25 * length_m, 40 * fine),
            leads_m=Axis.up_to(20 * length_m, 0.3 * length_m, 20 * fine),
        )


def for_seat(choices: Floats, seat: Seat) -> Floats:
    """This seat's value if it tacks, if both hold, and if it holds, against the best answer."""
    both_hold, *tacks, both_tack = (1 - 2 * seat) * choices
    holding = np.minimum(both_hold, np.maximum(tacks[1 - seat], both_tack))
    return np.array([np.minimum(tacks[seat], both_tack), both_hold, holding])


@dataclass(frozen=True)
class SolvedDuel:
    duel: DuelProblem
    packed_beat: BeatConstants
    grid: DuelGrid
    values: Singles

    def value(self, boats: Boats, wind_deg: Floats, sailed_s: Floats) -> Floats:
        """A's value, from about −1 to 1, once the wind has had `sailed_s` to shift."""
        points = np.empty((len(boats), 2), GRID_POINT)
        locate(boats, wind_deg, sailed_s, self.grid, points)
        return expected_values(self.values, points)

    def value_after(self, boats: Boats, orders: tuple[Action, Action], wind_deg: Floats) -> Floats:
        after, sailed_s = outcome(boats, orders, wind_deg, self.packed_beat)
        return self.value(after, wind_deg, sailed_s)

    def choices(self, boats: Boats, wind_deg: Floats) -> Floats:
        """A's value if both hold, if A tacks, if B tacks and if both tack, as `[choice, race]`."""
        return np.array([self.value_after(boats, orders, wind_deg) for orders in _CHOICES])


def solved_duel(scenario: Scenario) -> SolvedDuel:
    """Solved now, if it is stored nowhere."""
    return _solved_duel(DuelProblem.of(scenario))


def solve_duel(duel: DuelProblem) -> store.Arrays:
    grid = duel.grid
    require_memory(bytes_to_solve(grid), f"solver.fineness = {duel.fineness:g}")
    progress.notify(_QUICKER)
    beat = packed(duel.beat)
    label = "Solving the race to the mark"
    values, residual = solve_outward(grid, beat, partial(outcomes, beat=beat), label)
    steps = np.rint(values / _STORED_STEP).clip(-32767, 32767).astype(np.int16)
    # In metres: the lead that would move the payoff of a dead heat as much.
    residual_m = residual * 1e-3 / win_worth(1e-3, grid.length_m)
    return {"values": steps, "residual_m": np.array(residual_m)}


def values_of(table: store.Arrays) -> Singles:
    return np.asarray(table["values"] * np.float32(_STORED_STEP))


def outcome(
    boats: Boats, orders: tuple[Action, Action], wind_deg: Floats, beat: BeatConstants
) -> tuple[Boats, Floats]:
    after = boats.copy()
    return after, sail_on(after, (orders[0].value, orders[1].value), wind_deg, HOLD_S, beat)


def outcomes(boats: Boats, wind_deg: Floats, beat: BeatConstants) -> list[tuple[Boats, Floats]]:
    return [outcome(boats, orders, wind_deg, beat) for orders in _CHOICES]


@lru_cache(maxsize=2)
def _solved_duel(duel: DuelProblem) -> SolvedDuel:
    values = values_of(store.fetch(duel.table_name, partial(solve_duel, duel)))
    values.flags.writeable = False  # skippers share one copy
    return SolvedDuel(duel, packed(duel.beat), duel.grid, values)
