import itertools

import numpy as np
import pytest

from racesim.engine.seeds import key_of
from racesim.network.evaluator import forecast
from racesim.network.network import Layer, Network, draw
from racesim.physics.races import roll_dice


@pytest.fixture(scope="module")
def network():
    rng = np.random.default_rng(0)
    return Network(
        tuple(
            Layer(rng.standard_normal(shape, np.float32), rng.standard_normal(shape[1], np.float32))
            for shape in itertools.pairwise((13, 22, 7, 5))
        )
    )


FEATURES = np.random.default_rng(1).standard_normal((40, 13), np.float32)


def test_it_gives_what_plain_matrices_give(network):
    values = FEATURES.astype(float)
    for number, (weights, biases) in enumerate(network.layers):
        values = (values.clip(min=0) if number else values) @ weights + biases
    assert np.column_stack(network.judge(FEATURES)) == pytest.approx(values, rel=1e-4, abs=1e-4)


def test_a_race_is_judged_the_same_to_the_last_bit_in_any_batch(network):
    alone = [network.judge(row[np.newaxis]).log_odds[0] for row in FEATURES]
    assert np.array_equal(alone, network.judge(FEATURES).log_odds)


@pytest.mark.parametrize(("temperature", "shares"), [(1.0, [0.25, 0, 0.75]), (0.5, [0.1, 0, 0.9])])
def test_orders_are_drawn_by_their_odds_and_only_if_allowed(temperature, shares):
    log_odds = np.tile(np.log([1, 1000, 3], dtype=np.float32), (1000, 1))
    allowed, evenly = np.tile([True, False, True], (1000, 1)), np.arange(0.0005, 1, 0.001)
    assert np.bincount(draw(log_odds, allowed, evenly, temperature)) / 1000 == pytest.approx(shares)


def test_dice_are_even_and_neither_step_nor_seat_foretells_another():
    keys = np.tile(np.array([key_of(7, "dice a"), key_of(7, "dice b")], np.uint64), (20_000, 1))
    a, b = (roll_dice(keys, seat, np.arange(20_000)) for seat in range(2))
    assert np.histogram(a, 10, (0, 1))[0] == pytest.approx(2000, rel=0.08)
    assert abs(np.corrcoef([a[1:], a[:-1], b[1:]])[0, 1:]).max() < 0.03


def test_the_forecast_is_even_handed_keeps_its_order_and_doubts_a_small_edge():
    log_odds = np.linspace(-8, 8, 161)
    chances = forecast(log_odds)
    assert chances + chances[::-1] == pytest.approx(1)
    assert (np.diff(chances) > 0).all()
    assert forecast(np.log([3.0])) == pytest.approx([0.72], abs=0.005)
