from functools import partial

import numpy as np
import pytest

from benchmarks.best_response import best_response
from racesim import InputError, load_scenario, run_race
from racesim.engine.kind import kind_of
from racesim.engine.runner import sail_races
from racesim.scenario.loading import PRESETS
from racesim.skippers.finding import find_skipper
from racesim.solver import store
from racesim.solver.beat import duel, route
from racesim.solver.beat.evaluator import odds_name
from tests.crew import starts
from tests.pairs import margins_m

COARSE = {"solver.fineness": 0.3}


def test_the_shipped_route_belongs_to_todays_physics(match):
    problem = route.RouteProblem.of(match, 0)
    shipped_s = store.read(problem.table_name)["time_s"]
    assert np.abs(route.solve_route(problem)["time_s"] - shipped_s).max() < 0.05


@pytest.mark.parametrize(
    ("preset", "level", "row"),
    [("match", 2, 0), ("match", 7, 1), ("match", 16, 2), ("match", 28, 3), ("shifty", 9, 6)],
)
def test_the_shipped_duel_belongs_to_todays_physics(preset, level, row):
    """One more pass, on transitions sailed now, must leave it as it is."""
    match = load_scenario(preset)
    assert store.read(duel.DuelProblem.of(match).table_name)
    solved = duel.solved_duel(match)
    values = solved.values.copy()
    outcomes = partial(duel.outcomes, beat=solved.packed_beat)
    equations = duel.row_equations(values, level, solved.grid, solved.packed_beat, outcomes, row)
    change = np.abs(duel.improved_row(values, level, equations) - values[level, row])
    assert np.mean(change > 5e-4) < 1e-4  # another processor may round a near miss the other way


def test_every_preset_has_its_tables_shipped():
    for scenario in filter(lambda each: each.kind == "beat", map(load_scenario, PRESETS)):
        names = {
            duel.DuelProblem.of(scenario).table_name,
            odds_name(scenario),
            route.RouteProblem.of(scenario, 0).table_name,
        }
        assert all((store.SHIPPED / f"{name}.npz").is_file() for name in names), scenario.name


def test_swapping_the_boats_negates_the_value(match):
    batch, solved = kind_of(match).batch(range(50)), duel.solved_duel(match)
    still = np.zeros(50)
    batch.boats["y_m"][:, 0] += 0.01  # no dead heats
    swapped = solved.value(batch.boats[:, ::-1].copy(), still, still)
    assert swapped == pytest.approx(-solved.value(batch.boats, still, still))


@pytest.mark.slow
def test_the_game_is_solved_for_unequal_boats():
    scenario = load_scenario("match", COARSE | {"boat.b.speed_mps": 4.95, "boat.b.tack_loss_m": 16})
    optimal, router = (
        np.mean(margins_m(skipper, "router", scenario, 150).reshape(2, -1) > 0, axis=1)
        for skipper in ("optimal", "router")
    )
    assert (optimal > router + 0.03).all()  # in either boat


@pytest.mark.slow
def test_a_best_response_beats_its_rival():
    halfway = starts((-50, 912.5, "port"), (50, 900, "starboard"))
    scenario = load_scenario("match", COARSE | {"start": halfway})
    response = best_response(find_skipper("hysteresis"), scenario, fineness=0.3)
    assert np.mean(margins_m(response, "hysteresis", scenario, 100) > 0) > 0.55


def test_optimal_does_not_tack_on_the_spot(match):
    optimal = find_skipper("optimal")
    results = sail_races((optimal, optimal), match, range(200))
    assert max(max(result.tacks) for result in results) <= 12
    assert {result.ending for result in results} == {"finish"}


@pytest.mark.parametrize("lead_m", [-250, 250])
def test_with_the_race_decided_she_still_sails_for_the_mark(lead_m):
    scenario = load_scenario("match", {"start.a.y_m": lead_m, "start.a.x_m": -60})
    for seed in range(2):
        race, alone = (
            run_race(skipper, "router", scenario, seed) for skipper in ("optimal", "router")
        )
        assert race.tacks[0] <= 6
        assert race.margin_m > alone.margin_m - 200


def test_a_table_too_big_for_memory_is_refused(match, monkeypatch):
    monkeypatch.setattr("racesim.solver.memory._free_in_cgroups", lambda: [10**6])
    with pytest.raises(InputError, match="fineness = 4 needs"):
        duel.solve_duel(duel.DuelProblem.of(match)._replace(fineness=4))
