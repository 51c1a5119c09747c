"""The beat's evaluator: each order's value in the duel's table, and its chance to win.

The table plays well but is too unsure as a forecast, since interpolation blurs a lead. So its
value goes through a logistic curve, whose weights are fitted to who won in self-play.
"""

import time
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import scipy  # which loads its slow parts only on use

from racesim import files, progress
from racesim.arrays import Floats
from racesim.compiling.kernels import seconds_compiling
from racesim.engine.evaluator import Evaluator, logistic
from racesim.engine.observation import BatchObservation, boats_of
from racesim.engine.runner import RaceRunner
from racesim.engine.state import RaceState
from racesim.physics.beat import batch as beat_step
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import Action, Seat, Tack
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper
from racesim.solver import store
from racesim.solver.beat import duel
from racesim.solver.beat.route import TABLE_REVISION, solve_route

_HOLD, _TACK = Action.HOLD, Action.TACK

_VALUE_KNOTS = np.array([0.0, 0.15, 0.35, 0.55, 0.75, 0.88, 0.96, 1.02, 1.1, 9.0])
# Shares of the course to go. They crowd at the start, where an even opening is on a knife edge
# that the table cannot see, so that its value there says little.
_TO_GO_KNOTS = np.array([0.0, 0.1, 0.33, 0.66, 0.85, 0.92, 0.97])
_PINS_WITHIN_LENGTHS = 5.0

_RACES, _RACES_AT_ONCE = 8000, 1000
_PRIOR_SLOPE = 5.0  # log-odds for each unit of value, where the races say nothing
_L2_WEIGHT = 0.01

_STEPS_A_SAMPLE = 20


class DuelEvaluator(Evaluator):
    orders = (_HOLD, _TACK)

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._solved = scenario, duel.solved_duel(scenario)

    @cached_property
    def _odds(self) -> Floats:
        """Only on first use, since they can take a minute to fit and racing needs none."""
        return store.fetch(odds_name(self._scenario), partial(fit_odds, self._scenario))["weights"]

    def order_values(self, seen: BatchObservation) -> Floats:
        """A tack is worth the worse of its outcomes: made alone, or answered by the other boat."""
        values, value_after = np.zeros((2, len(seen.racing))), self._solved.value_after
        if not seen.racing.any():
            return values
        races = seen.racing.nonzero()[0]
        boats, wind_deg = boats_of(seen, races, BOAT_STATE), seen.wind_deg[races]
        sign, alone = ((1, (_TACK, _HOLD)), (-1, (_HOLD, _TACK)))[seen.seat]
        holding = sign * value_after(boats, (_HOLD, _HOLD), wind_deg)
        tacking = sign * value_after(boats, alone, wind_deg)
        if (gains := tacking > holding).any():
            answered = sign * value_after(boats[gains], (_TACK, _TACK), wind_deg[gains])
            tacking[gains] = np.minimum(tacking[gains], answered)
        values[:, seen.racing] = holding, tacking
        return values

    def order_chances(self, seen: BatchObservation) -> Floats:
        (boats, wind_deg), sign = _every_race(seen), 1 - 2 * seen.seat
        values = duel.for_seat(self._solved.choices(boats, wind_deg), seen.seat)
        of_a = chance_of_a(self._odds, sign * values, boats, wind_deg, self._solved.packed_beat)
        tacking, both_holding, holding = 1 - of_a if seen.seat else of_a
        # A tack gains only if it beats both boats holding, and costs only if it is worse than
        # holding against the other's best answer. In between, neither order is a mistake.
        return np.array([np.maximum(holding, np.minimum(tacking, both_holding)), tacking])

    def hold_s(self, seen: BatchObservation) -> Floats:
        boats, wind_deg = _every_race(seen)
        return duel.outcome(boats, (_HOLD, _HOLD), wind_deg, self._solved.packed_beat)[1]


def _every_race(seen: BatchObservation) -> tuple[Boats, Floats]:
    """The wind is a copy, since for a read-only array every kernel would be compiled again."""
    boats = boats_of(seen, np.arange(len(seen.racing)), BOAT_STATE)
    return boats, seen.wind_deg.copy()


def solve_and_store(scenario: Scenario, fresh: bool, values_path: Path | None) -> dict[str, Any]:
    game = duel.DuelProblem.of(scenario)
    obtain = partial(store.fetch, fresh=fresh)
    was_stored = not fresh and store.read(game.table_name)
    started_s = time.perf_counter() - seconds_compiling()
    for problem in set(game.route_problems):
        obtain(problem.table_name, partial(solve_route, problem))
    table = obtain(game.table_name, partial(duel.solve_duel, game))
    seconds = 0.0 if was_stored else time.perf_counter() - seconds_compiling() - started_s
    obtain(odds_name(scenario), partial(fit_odds, scenario))
    if values_path:
        names = ("to_go_m", "wind_deg", "bearing_deg", "apart_m", "lead_m")
        nodes: Any = {name: axis.nodes for name, axis in zip(names, game.grid.axes, strict=True)}
        with files.replacing(values_path, "values") as file:
            np.savez(file, value=duel.values_of(table), **nodes)
    residual_m = float(table["residual_m"])
    return {"seconds": seconds, "values": table["values"].size, "residual_m": residual_m}


def chance_of_a(
    weights: Floats, value: Floats, boats: Boats, wind_deg: Floats, beat: BeatConstants
) -> Floats:
    """`value` is as `[…, race]`, so that several can be asked of each position."""
    share_to_go, *edges = _covariates(boats, wind_deg, beat)
    weights = _hat_weights(share_to_go) @ weights.reshape(-1, len(_TO_GO_KNOTS)).T
    return logistic(np.sum(_basis(value, edges) * weights, axis=-1))


def _covariates(boats: Boats, wind_deg: Floats, beat: BeatConstants) -> list[Floats]:
    """The share of the course to go, then A's edges, each from −1 to 1.

    They are the right-hand side, starboard tack, and lying close to windward on each tack, where
    A pins B.
    """
    to_go_m = beat_step.distances_to_go_m(boats, wind_deg, beat).min(axis=1)
    a, b = boats[:, Seat.A], boats[:, Seat.B]
    apart = (a["x_m"] - b["x_m"]) / beat.specs.a.length_m
    right, starboard = np.tanh(apart), b["tack"] - a["tack"].astype(float)
    close_right = right * np.exp(-((apart / _PINS_WITHIN_LENGTHS) ** 2))
    pins = [close_right * (boats["tack"] == tack).all(axis=1) for tack in Tack]
    return [to_go_m / beat.finish.mark_m.y, right, starboard, *pins]


def _basis(value: Floats, edges: list[Floats]) -> Floats:
    """Slopes between the knots of the value, then a bias for each edge, as `[…, term]`.

    The blur hides some of what right of way is worth in a close race, and the biases restore it.
    All change sign with the seats, so that the two boats' chances add up to 1.
    """
    value = value[..., np.newaxis]
    spans = np.clip(np.abs(value) - _VALUE_KNOTS[:-1], 0, np.diff(_VALUE_KNOTS))
    biases = np.maximum(1 - value**2, 0) * np.column_stack(edges)
    return np.concatenate([np.sign(value) * spans, biases], axis=-1)


def _hat_weights(share_to_go: Floats) -> Floats:
    """For interpolating between the knots of the distance to go, as `[race, knot]`."""
    knots = np.arange(len(_TO_GO_KNOTS))
    place = np.interp(share_to_go, _TO_GO_KNOTS, knots)
    return np.asarray(np.maximum(1 - np.abs(place[:, np.newaxis] - knots), 0))


def odds_name(scenario: Scenario) -> str:
    starts = [msgspec.to_builtins((each.a, each.b)) for each in scenario.openings]
    return store.table_name("odds", TABLE_REVISION, (duel.DuelProblem.of(scenario), starts))


def fit_odds(scenario: Scenario) -> store.Arrays:
    samples = []
    with progress.task("Calibrating the chance to win") as task:
        for first in range(0, _RACES, _RACES_AT_ONCE):
            has_random_starts = not scenario.openings or first < _RACES // 2
            seeds = range(first, first + _RACES_AT_ONCE)
            samples.append(_self_play_samples(scenario, seeds, has_random_starts))
            task.update(len(samples) * _RACES_AT_ONCE / _RACES)
    value, share_to_go, *edges, outcomes = np.concatenate(samples, axis=1)
    basis, hats = _basis(value, edges), _hat_weights(share_to_go)
    terms = np.einsum("n,nt,nk->ntk", outcomes, basis, hats)
    signed = scipy.sparse.csr_array(terms.reshape(len(value), -1))
    biases = len(edges) * hats.shape[1]
    slopes = signed.shape[1] - biases
    prior = np.repeat([_PRIOR_SLOPE, 0.0], (slopes, biases))

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        log_odds, deviation = signed @ weights, weights - prior
        loss = np.logaddexp(0, -log_odds).sum() + _L2_WEIGHT * deviation @ deviation
        return loss, 2 * _L2_WEIGHT * deviation - logistic(-log_odds) @ signed

    bounds = [(0.1, np.inf)] * slopes + [(-np.inf, np.inf)] * biases
    return {"weights": scipy.optimize.minimize(loss_and_gradient, prior, jac=True, bounds=bounds).x}


def _self_play_samples(scenario: Scenario, seeds: range, has_random_starts: bool) -> Floats:
    """From `optimal` against itself: rows of A's value, the covariates, and ±1 for who won."""
    solved, optimal, samples = duel.solved_duel(scenario), find_skipper("optimal"), []
    runner = RaceRunner((optimal, optimal), scenario, seeds)
    state = runner.state
    if has_random_starts:
        _randomise_starts(state, solved, np.random.default_rng(seeds[0]))
    while not runner.is_over:
        if state.steps_sailed.max() % _STEPS_A_SAMPLE == 0:
            races = np.flatnonzero(state.racing)
            boats, wind_deg = state.boats[races], state.wind_deg[races]
            tacking, _, holding = duel.for_seat(solved.choices(boats, wind_deg), Seat.A)
            value = np.maximum(tacking, holding)
            samples.append([value, *_covariates(boats, wind_deg, solved.packed_beat), races])
        runner.step()
    rows: Floats = np.concatenate(samples, axis=1)
    outcomes = np.sign([state.margin_m(race) for race in range(len(seeds))])
    rows[-1] = outcomes[rows[-1].astype(int)]
    return rows


def _randomise_starts(state: RaceState, solved: duel.SolvedDuel, rng: np.random.Generator) -> None:
    """Starts that are close to level, mostly far from the mark, and near or far from each other."""
    races, length_m, finish = len(state.boats), solved.grid.length_m, solved.duel.beat.finish
    to_go_m = 2 * finish.ring_m + finish.mark_m.y * np.sqrt(rng.uniform(0.02, 1, races))
    apart_m = rng.choice([-1, 1], races) * length_m * np.exp(rng.uniform(0.7, 3.0, races))
    middle_m = 0.2 * to_go_m * rng.normal(size=races)
    state.boats["x_m"] = middle_m[:, np.newaxis] + np.outer(apart_m, (-0.5, 0.5))
    state.boats["y_m"] = (finish.mark_m.y - to_go_m)[:, np.newaxis]
    state.boats["y_m"][:, Seat.A] -= 0.8 * length_m * rng.normal(size=races)
    state.boats["tack"] = rng.integers(2, size=(races, 2))
    state.kind.launch(state)
