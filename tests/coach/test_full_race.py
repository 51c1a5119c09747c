"""The coach, from the entry to the finish."""

import numpy as np
import pytest

from docs.figures.situations import (
    FAR_AWAY,
    PORT,
    STARBOARD,
    STARBOARD_RUN,
    Placed,
    beside,
    sail,
    set_up,
    steers,
)
from racesim import Action, InputError, Policy, Seat, load_scenario, rank_orders, run_race
from racesim.coach.positions import PositionReader
from racesim.coach.reasons import why
from racesim.coach.review import review
from racesim.coach.words import order_name, reason
from racesim.physics.terms import PHASES
from racesim.toolbox import evaluator_for

NO_PRESTART = {"race.prestart_s": 0}


class Blunders(Policy):
    """Sails as `optimal`, but for one order over some seconds."""

    phases = PHASES

    def __init__(self, order, from_s, for_s):
        self.order, self.from_s, self.until_s = order, from_s, from_s + for_s

    def start(self, scenario, rng):
        self.evaluator = evaluator_for(scenario)

    def decide_batch(self, seen):
        is_now = (self.from_s <= seen.time_s) & (seen.time_s < self.until_s)
        return np.where(is_now, self.order.value, self.evaluator.best_orders(seen))


@pytest.fixture(scope="module")
def stopped():
    race = run_race(
        Blunders(Action.EASE, 3, 15),
        "optimal",
        load_scenario(
            "short-match",
            NO_PRESTART
            | {"start.a.x_m": 40, "start.a.y_m": 12, "start.b.x_m": 0, "course.length_m": 250},
        ),
        1,
    )
    return race, *review(race)


def test_a_blunder_is_the_costliest_mistake_and_is_not_taken_for_luck(stopped):
    _, reviewed, chance = stopped
    worst, given_away = reviewed.mistakes[0], chance[6] - chance[36]
    assert (worst.boat, worst.kind, worst.time_s, worst.by) == ("a", "eased", 3, "skipper")
    assert given_away > 0.3
    assert -reviewed.a == pytest.approx(given_away, abs=0.1)
    assert reviewed.b < 0.05
    assert reviewed.deciders[0].startswith("0:03: A eased the sails for 15 s. It cost")


def test_the_parts_follow_the_course_and_share_out_the_whole(stopped):
    race, reviewed, chance = stopped
    beat, mark, _ = parts = reviewed.parts
    assert [it.name for it in parts] == ["beat", "windward mark", "run"]
    assert beat.until_s < min(min(each) for each in race.result.roundings_s) < mark.until_s
    assert beat.a < -0.3
    assert beat.chance == chance[race.track.time_s.searchsorted(beat.until_s)]
    assert parts[-1].until_s == race.duration_s
    for cause in ("a", "b"):
        assert sum(getattr(it, cause) for it in parts) == pytest.approx(getattr(reviewed, cause))


@pytest.mark.parametrize(("y_m", "least", "most"), [(260, 0.9, 1), (140, 0, 0.1)])
def test_the_chance_follows_the_lead(y_m, least, most):
    changes = {"start.a.y_m": y_m, "start.b.y_m": 200, "race.time_limit_s": 5}
    race = run_race("textbook", "textbook", load_scenario("short-match", NO_PRESTART | changes), 1)
    assert least < rank_orders(race, 0)[0].chance < most
    assert least < 1 - rank_orders(race, 0, Seat.B)[0].chance < most


def test_past_the_layline_the_best_order_is_to_tack():
    changes = {"start.a.x_m": -125, "start.a.y_m": 265, "start.b.y_m": 225, "race.time_limit_s": 5}
    steady = {"wind.sigma_deg": 0, "wind.patch_deg": 0}
    race = run_race(
        "textbook", "textbook", load_scenario("short-match", NO_PRESTART | steady | changes), 1
    )
    ranked = rank_orders(race, 0)
    assert (ranked[0].order, len(ranked)) == (Action.TACK, 5)
    with pytest.raises(InputError, match="from 0 to under 5"):
        rank_orders(race, 5)


def test_letting_the_sails_out_on_open_water_is_priced():
    level = load_scenario("short-match", NO_PRESTART | {"race.time_limit_s": 9})
    chances = dict(rank_orders(run_race("textbook", "textbook", level, 1), 0))
    assert chances[Action.EASE] < chances[Action.HOLD] - 0.005


LAYING, RUNNING = beside(Placed(0, 400, PORT), -40, -6), Placed(0, 300, STARBOARD_RUN)
APPROACHING = Placed(30, -40, STARBOARD)


@pytest.mark.parametrize(
    ("a", "b", "prestart_s", "order", "words"),
    [
        (APPROACHING, FAR_AWAY, 40, Action.EASE, "ease early, with 24 s to burn"),
        (Placed(90, -120, STARBOARD), FAR_AWAY, 40, Action.HOLD, "hold late, so make for the line"),
        (APPROACHING, beside(APPROACHING, -11, -3), 40, Action.TACK, "tack about to be hooked"),
        (LAYING, beside(LAYING, 3, 6), 0, Action.EASE, "ease get the inside"),
        (LAYING, beside(LAYING, 3, -6), 0, Action.HOLD, "hold protect the inside"),
        (RUNNING._replace(x_m=9, y_m=282), RUNNING, 0, Action.TACK, "gybe for clear air"),
        (RUNNING, RUNNING._replace(x_m=-9, y_m=282), 0, Action.TACK, "gybe get on B's wind"),
        (Placed(-150, 250, STARBOARD), FAR_AWAY, 0, Action.TACK, "tack past the layline"),
        (RUNNING, FAR_AWAY, 0, Action.PENALTY, "turn take the penalty now"),
    ],
)
def test_an_order_is_given_with_a_sailors_reason(a, b, prestart_s, order, words):
    changes = {"race.prestart_s": prestart_s, "shadow.strength_per_m": 0.015}
    live = set_up(a, b, 100, changes)
    (position,) = PositionReader(live.scenario, live.course).read(live._state, Seat.A)
    assert f"{order_name(order, position.would_gybe)} {reason(why(order, position))}" == words


def test_a_race_that_was_sailed_by_a_tiller_is_reviewed():
    race = sail(
        Placed(0, 200, PORT, steers(100, 5, 20)), Placed(-40, 200, PORT), 40, preset="club-match"
    )
    worst = review(race)[0].mistakes[0]
    assert (worst.boat, 4 <= worst.time_s <= 25) == ("a", True)
