import numpy as np
import pytest

from racesim import Action, Seat, load_scenario
from racesim.engine.kind import kind_of


def sail(batch, steps, winds_deg=None):
    for _ in range(steps):
        batch.take_orders(lambda seat: np.where(batch.steps_sailed % 20 == 5 * seat, 1, 0))
        ended = batch.sail(None if winds_deg is None else winds_deg[:, batch.steps_sailed[0] + 1])
    return ended


@pytest.mark.parametrize("preset", ["paper", "match"])
def test_a_batch_goes_on_from_given_states_as_it_would_have(preset):
    step_s = load_scenario(preset).race.step_s
    kind = kind_of(load_scenario(preset, {"race.time_limit_s": 60 * step_s}))
    sail(whole := kind.batch(range(4)), 25)
    resumed = kind.resume(whole.boats, whole.wind_deg, whole.steps_sailed)
    assert sail(resumed, 35, whole.winds_deg) == dict.fromkeys(range(4), "time limit")
    assert not np.array_equal(resumed.boats, whole.boats)  # it sailed a copy
    sail(whole, 35)
    assert np.array_equal(resumed.boats, whole.boats)
    assert (resumed.time_s[3], resumed.margin_m(3)) == (whole.time_s[3], whole.margin_m(3))


def test_a_skipper_is_shown_less_than_the_coach(match):
    (batch := kind_of(match).batch([0])).take_orders(lambda _: np.array([Action.LUFF]))
    assert batch.observe(Seat.A, in_full=True).me.answerable_s[0] > 0
    assert not hasattr(batch.observe(Seat.A).me, "answerable_s")
