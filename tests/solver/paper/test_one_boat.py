import math

import numpy as np
import pytest

from racesim import Tack, load_scenario
from racesim.solver.paper.problem import (
    PaperProblem,
    circle_deg,
    is_headed,
    one_boat_value_m,
    theta_star_rad,
)
from tests.solver.paper import algorithm_1


def test_theta_star_matches_the_paper():
    game = PaperProblem.of(load_scenario("paper-asymmetric"))
    assert theta_star_rad(game, 0) == pytest.approx(0.0857223430, abs=1e-10)
    assert theta_star_rad(game, 1) == pytest.approx(0.1201006477, abs=1e-10)


def test_in_a_steady_wind_a_tack_must_earn_its_cost():
    game = PaperProblem.of(load_scenario("paper", {"wind.sigma_deg": 0}))
    gained_m = math.sqrt(2) * 5 * math.sin(theta_star_rad(game, 0)) / 0.01
    assert gained_m == pytest.approx(20)


def test_the_scheme_tacks_within_a_node_of_theta_star(paper):
    game = PaperProblem.of(paper)
    (starboard_m, port_m) = one_boat_value_m(game, 0)
    winds_deg = circle_deg(game)
    port_tacks_from_deg = winds_deg[np.isclose(starboard_m - port_m, 20)][0]
    assert port_tacks_from_deg == pytest.approx(math.degrees(0.0857223), abs=game.spacing_deg)
    assert (port_m - starboard_m)[105] == pytest.approx(-12.56, abs=0.005)  # at θ = 0.0393


def test_policy_iteration_agrees_with_value_iteration():
    scenario = load_scenario("paper", {"solver.nodes": 31})
    ours_m = one_boat_value_m(PaperProblem.of(scenario), 0)[:, :31]
    assert ours_m == pytest.approx(algorithm_1.one_boat_m(scenario, 0), abs=1e-7)


def test_the_one_boat_rule_holds_on_the_whole_circle():
    winds_deg = np.array([4.0, 6.0, 100.0, 174.0, 176.0, -100.0])
    assert is_headed(winds_deg, Tack.PORT, math.radians(5)).tolist() == [0, 1, 1, 1, 0, 0]
