import numpy as np
import pytest
from hypothesis import given, strategies as st

from racesim import InputError, load_scenario
from racesim.solver.paper import two_boats
from racesim.solver.paper.problem import PaperProblem
from racesim.solver.paper.two_boats import settle_node
from tests.solver.paper import algorithm_1

SMALL = {"solver.nodes": 21, "solver.extent_m": 200}
four_values = st.tuples(*[st.floats(-100, 100)] * 4)
costs = st.sampled_from([5.0, 20.0, 40.0])


def solved_m(scenario):
    return two_boats.solve(PaperProblem.of(scenario)).value_m


@given(held=four_values, cost_a=costs, cost_b=costs)
def test_the_duel_solves_the_papers_equation_at_a_node(held, cost_a, cost_b):
    v = np.reshape(settle_node(held, cost_a, cost_b), (2, 2))
    again = np.maximum(v[::-1] - cost_a, np.minimum(v[:, ::-1] + cost_b, np.reshape(held, (2, 2))))
    assert again == pytest.approx(v, abs=1e-9)


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("paper-asymmetric", {}),
        ("paper-asymmetric", {"boat.b.speed_mps": 5.4, "shadow.a.strength_per_m": 0.01}),
        ("paper-port", {"boat.a.tack_loss_m": 30, "solver.nodes": 20}),
    ],
)
def test_the_solver_agrees_with_a_fully_converged_algorithm_1(preset, changes):
    scenario = load_scenario(preset, SMALL | changes)
    assert np.abs(solved_m(scenario) - algorithm_1.converged_m(scenario)).max() < 0.01


@pytest.mark.parametrize("preset", ["paper", "paper-port"])
def test_with_equal_costs_the_solution_is_a_fair_fixed_point(preset):
    scenario = load_scenario(preset, SMALL)
    value_m = solved_m(scenario)
    assert np.abs(algorithm_1.scheme(scenario)(value_m) - value_m).max() < 2e-4
    assert np.abs(value_m + value_m.swapaxes(0, 1)[:, :, ::-1, ::-1]).max() < 0.01


@pytest.mark.parametrize(("preset", "mirrors"), [("paper-asymmetric", True), ("paper-port", False)])
def test_only_the_port_penalty_tells_left_from_right(preset, mirrors):
    value_m = solved_m(load_scenario(preset, SMALL))
    assert (np.abs(value_m - value_m[::-1, ::-1, ::-1, :, ::-1]).max() < 0.01) == mirrors


@pytest.mark.parametrize(
    "changes",
    [
        {"wind.sigma_deg": 0},
        {"wind.sigma_deg": 10},
        {"boat.tack_loss_m": 0.01},
        {"boat.tack_loss_m": 1000},
        {"boat.speed_mps": 50, "solver.discount_per_s": 1e-3},
        {"boat.b.speed_mps": 1},
        {"shadow.strength_per_m": 0},
        {"shadow.strength_per_m": 0.002, "shadow.decay_per_m2": 1e-6},
        {"solver.nodes": 3},
        {"solver.nodes": 4},
        {"solver.nodes": 30},
    ],
)
def test_odd_games_converge_to_a_solution_of_the_scheme(changes):
    scenario = load_scenario("paper", SMALL | changes)
    value_m = solved_m(scenario).astype(float)
    residual_m = np.abs(algorithm_1.scheme(scenario)(value_m) - value_m).max()
    assert residual_m < 2e-4 * max(np.abs(value_m).max() / 200, 1)


def test_a_grid_too_big_for_memory_is_refused():
    with pytest.raises(InputError, match="nodes = 9000 needs"):
        solved_m(load_scenario("paper", {"solver.nodes": 9000}))


def test_a_solve_that_does_not_converge_says_so_and_stores_nothing(racesim, monkeypatch, tmp_path):
    monkeypatch.setattr(two_boats, "MOST_SWEEPS", 2)
    ran = racesim("solve --scenario paper --set solver.nodes=21")
    assert ran.status == 2
    assert "did not converge" in ran.err
    assert not list(tmp_path.rglob("*.npz"))
