import numpy as np
import pytest

from racesim import Action, InputError, Tack, run_race
from tests.crew import Holds, Steers, TacksAt, situation

ALONE = ((-100, 0, "port"), (-600, 0, "port"))


def lost_to_windward_m(race):
    a_m, b_m = race.track.boats["y_m"][-1]
    return b_m - a_m


@pytest.mark.parametrize("step_s", [0.1, 0.5, 2])
@pytest.mark.parametrize("loss_m", [3, 20, 33])
def test_a_tack_loses_its_metres_on_the_water(loss_m, step_s):
    scenario = situation(*ALONE, **{"boat.tack_loss_m": loss_m, "race.step_s": step_s})
    race = run_race(TacksAt(0), Holds, scenario)
    assert lost_to_windward_m(race) == pytest.approx(loss_m)
    assert race.track.boats[-1, 0]["tack"] == Tack.STARBOARD


def test_a_tack_lasts_eight_seconds_changes_at_head_to_wind_and_cannot_be_broken_off():
    boat = run_race(Steers(Action.TACK, 0, 6), Holds, situation(*ALONE)).track.boats[:, 0]
    assert boat["tacking"].tolist().index(False) == 16
    assert np.array_equal(boat["tack"] == Tack.PORT, boat["heading_deg"] > 0)
    assert (boat["speed_mps"][16], boat["tacks"][-1]) == (pytest.approx(5), 1)


@pytest.mark.parametrize("action", [Action.LUFF, Action.BEAR_AWAY])
@pytest.mark.parametrize("held_s", [0.5, 3, 20])
def test_steering_off_close_hauled_loses_ground_and_never_changes_tack(action, held_s):
    race = run_race(Steers(action, 0, held_s), Holds, situation(*ALONE, seconds=40))
    boat = race.track.boats[:, 0]
    assert lost_to_windward_m(race) > 0
    assert (boat["tack"] == Tack.PORT).all()
    assert np.abs(np.diff(boat["heading_deg"])).max() < 11.3 * 0.5
    assert boat["heading_deg"][-1] == pytest.approx(45)


def test_a_luff_makes_a_tack_no_cheaper():
    class LuffsThenTacks(Steers):
        def decide(self, seen):
            return Action.TACK if seen.time_s == 2 else super().decide(seen)

    race = run_race(LuffsThenTacks(Action.LUFF, 0, 2), Holds, situation(*ALONE))
    assert lost_to_windward_m(race) > 20


def test_the_helm_bears_away_for_a_mark_that_she_can_fetch():
    race = run_race(Holds, Holds, situation((-200, 1500, "port"), ALONE[1], seconds=99))
    assert (race.winner, race.result.ending) == ("a", "finish")
    assert race.duration_s == pytest.approx(170 / (5 * 1.26))


@pytest.mark.parametrize("step_s", [0.5, 0.9])
@pytest.mark.parametrize("behind_m", [0, 0.3])
def test_the_finish_is_timed_within_the_step(step_s, behind_m):
    starts = (-100, 1400, "port"), (100 + behind_m, 1400 - behind_m, "starboard")
    wide_ring = {"course.finish_radius_m": 90}  # so that neither has yet to keep clear
    race = run_race(
        Holds, Holds, situation(*starts, seconds=99, **wide_ring, **{"race.step_s": step_s})
    )
    assert race.margin_m == pytest.approx(behind_m, abs=1e-6)
    assert race.winner == ("a" if behind_m else None)
    assert race.duration_s == pytest.approx((100 * 2**0.5 - 90) / 5)


def test_at_the_time_limit_the_boat_with_less_to_sail_wins():
    race = run_race(Holds, Holds, situation((-200, 0, "port"), (500, 25, "starboard"), seconds=9))
    assert (race.result.ending, race.winner, race.margin_m) == (
        "time limit",
        "b",
        pytest.approx(-25),
    )


def test_boats_cannot_start_on_top_of_each_other():
    with pytest.raises(InputError, match="overlapping"):
        run_race(Holds, Holds, situation((0, 0, "port"), (3, 0, "starboard")))
