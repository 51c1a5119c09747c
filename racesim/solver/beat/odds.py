"""From the table's value to a chance to win that comes true as often as it says.

The table plays well but is too unsure as a forecast, since interpolation blurs a lead. So its
value goes through a logistic curve, whose weights are fitted to who won in self-play.
"""

import msgspec
import numpy as np

from racesim import progress
from racesim.arrays import Floats
from racesim.engine.evaluator import logistic
from racesim.engine.runner import RaceRunner
from racesim.engine.state import RaceState
from racesim.physics.beat import batch as beat_step
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.state import Boats
from racesim.physics.terms import Seat, Tack
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper
from racesim.solver import store
from racesim.solver.beat.duel import DuelProblem, SolvedDuel, for_seat, solved_duel
from racesim.solver.beat.route import TABLE_REVISION

_VALUE_KNOTS = np.array([0.0, 0.15, 0.35, 0.55, 0.75, 0.88, 0.96, 1.02, 1.1, 9.0])
# Shares of the course to go. They crowd at the start, where an even opening is on a knife edge
# that the table cannot see, so that its value there says little.
_TO_GO_KNOTS = np.array([0.0, 0.1, 0.33, 0.66, 0.85, 0.92, 0.97])
_PINS_WITHIN_LENGTHS = 5.0

_RACES, _RACES_AT_ONCE = 8000, 1000
_PRIOR_SLOPE = 5.0  # log-odds for each unit of value, where the races say nothing
_L2_WEIGHT = 0.01

_STEPS_A_SAMPLE = 20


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
    return store.table_name("odds", TABLE_REVISION, (DuelProblem.of(scenario), starts))


def fit_odds(scenario: Scenario) -> store.Arrays:
    from scipy.optimize import minimize  # slow to import, and the shipped tables do without
    from scipy.sparse import csr_array

    samples = []
    with progress.task("Calibrating the chance to win") as task:
        for first in range(0, _RACES, _RACES_AT_ONCE):
            has_random_starts = not scenario.openings or first < _RACES // 2
            seeds = range(first, first + _RACES_AT_ONCE)
            samples.append(_self_play_samples(scenario, seeds, has_random_starts))
            task.update(len(samples) * _RACES_AT_ONCE / _RACES)
    value, share_to_go, *edges, outcomes = np.concatenate(samples, axis=1)
    basis, hats = _basis(value, edges), _hat_weights(share_to_go)
    signed = csr_array(np.einsum("n,nt,nk->ntk", outcomes, basis, hats).reshape(len(value), -1))
    biases = len(edges) * hats.shape[1]
    slopes = signed.shape[1] - biases
    prior = np.repeat([_PRIOR_SLOPE, 0.0], (slopes, biases))

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        log_odds, deviation = signed @ weights, weights - prior
        loss = np.logaddexp(0, -log_odds).sum() + _L2_WEIGHT * deviation @ deviation
        return loss, 2 * _L2_WEIGHT * deviation - logistic(-log_odds) @ signed

    bounds = [(0.1, np.inf)] * slopes + [(-np.inf, np.inf)] * biases
    return {"weights": minimize(loss_and_gradient, prior, jac=True, bounds=bounds).x}


def _self_play_samples(scenario: Scenario, seeds: range, has_random_starts: bool) -> Floats:
    """From `optimal` against itself: rows of A's value, the covariates, and ±1 for who won."""
    solved, optimal, samples = solved_duel(scenario), find_skipper("optimal"), []
    runner = RaceRunner((optimal, optimal), scenario, seeds)
    state = runner.state
    if has_random_starts:
        _randomise_starts(state, solved, np.random.default_rng(seeds[0]))
    while not runner.is_over:
        if state.steps_sailed.max() % _STEPS_A_SAMPLE == 0:
            races = np.flatnonzero(state.racing)
            boats, wind_deg = state.boats[races], state.wind_deg[races]
            tacking, _, holding = for_seat(solved.choices(boats, wind_deg), Seat.A)
            value = np.maximum(tacking, holding)
            samples.append([value, *_covariates(boats, wind_deg, solved.packed_beat), races])
        runner.step()
    rows: Floats = np.concatenate(samples, axis=1)
    outcomes = np.sign([state.margin_m(race) for race in range(len(seeds))])
    rows[-1] = outcomes[rows[-1].astype(int)]
    return rows


def _randomise_starts(state: RaceState, solved: SolvedDuel, rng: np.random.Generator) -> None:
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
