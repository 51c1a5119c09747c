import sys
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import asdict, replace

from racesim import load_scenario
from racesim.engine.kind import kind_of
from racesim.physics.races import Orders
from racesim.scenario.settings import WindSettings
from racesim.skippers.finding import find_skipper
from racesim.skippers.trained import weights_named
from racesim.training import arena
from racesim.training.league import SelfPlay, varied

SHORT = "--scenario short-match --threads 1"


@pytest.fixture
def learner(monkeypatch):
    """With small arenas, so that a round is brief."""
    pytest.importorskip("pytorch_optimizer")
    monkeypatch.setattr(arena, "_BOATS", 32)
    from racesim.training import learner

    return learner


def test_returns_look_ahead_as_far_as_the_end_of_the_race():
    rewards, is_over = np.array([[[0.0], [1], [0]], [[0], [1], [0]]])
    values = np.array([[9.0], [0.2], [7], [0.6]])
    is_cut = np.zeros((3, 1), bool)
    assert arena._returns(rewards, values, is_over, is_cut, 0.5)[:, 0] == pytest.approx(
        [0.6, 1, 0.6]
    )
    is_cut[1] = True
    assert arena._returns(rewards, values, is_over, is_cut, 0.5)[:2, 0] == pytest.approx([0.2, 0.2])


def test_it_learns_which_order_pays_where_and_what_a_position_is_worth(learner):
    encoder, rng = kind_of(load_scenario("match")).encoder(), np.random.default_rng(0)
    pupil = learner.Learner(learner.new_network(encoder, rng), encoder.orders, threads=1)
    features = rng.standard_normal((512, encoder.size), np.float32)
    features[:, 2:] *= 0.1
    features[:, :2] += np.sign(features[:, :2])
    should_tack, allowed = features[:, 0] > 0, np.ones((512, 2), bool)
    for _ in range(90):
        log_odds = pupil.network.judge(features).log_odds
        choices = (log_odds + rng.gumbel(size=(512, 2))).argmax(axis=1)
        log_chances = log_odds[np.arange(512), choices] - np.logaddexp(*log_odds.T)
        paid, worth = np.float32(2 * (choices == should_tack) - 1), np.float32(features[:, 1] > 0)
        lesson = arena.Experience(
            features, allowed, choices, -np.ones(512, int), log_chances, paid, worth, worth
        )
        pupil.learn([lesson], learner.Schedule(learning_rate=3e-3, kl_weight=0.01), rng)
    judged = pupil.network.judge(features)
    assert np.mean(judged.log_odds.argmax(axis=1) == should_tack) > 0.9
    assert np.abs(judged.payoff - worth).mean() < 0.2  # from 0.5
    assert np.mean((judged.log_odds_of_winning > 0) == worth) > 0.95


def test_in_self_play_one_boats_win_is_the_others_loss(learner):
    scenario = load_scenario("short-match", {"race.prestart_s": 0, "race.time_limit_s": 20})
    self_play = arena.Arena(scenario, np.random.default_rng(0), arena.RewardShaping())
    wins = self_play.play(weights_named("optimal").network).wins.reshape(-1, 2, 16)
    assert wins.sum(axis=1) == pytest.approx(1, abs=1e-5)
    assert {0, 1} < set(wins.ravel())


def test_no_round_plays_one_arena_twice_since_threads_share_them_out(tmp_path, monkeypatch):
    monkeypatch.setattr(arena, "_BOATS", 2)
    league = SelfPlay(load_scenario("short-match"), "", np.random.default_rng(0), tmp_path, False)
    assert {len(set(league.next_round())) for _ in range(12)} == {4}


def test_perturbing_moves_only_prestarts_and_leaves_the_boats_clear_and_behind_the_line():
    batch, rng = kind_of(load_scenario("short-match")).batch(range(300)), np.random.default_rng(0)
    batch.kind.random_start(batch, rng)
    before, chosen = batch.boats.copy(), np.arange(300) > 50
    batch.kind.perturb(batch, chosen, rng)
    moved = batch.boats["x_m"][:, 0] != before["x_m"][:, 0]
    assert moved.sum() > 30
    assert (chosen & (batch.time_s < batch.kind.gun_s))[moved].all()
    x_m, y_m = batch.boats["x_m"][moved], batch.boats["y_m"][moved]
    assert y_m.max() < 0
    assert np.hypot(np.diff(x_m), np.diff(y_m)).min() > batch.scenario.boat.a.length_m


@pytest.mark.parametrize("options", [f"{SHORT} --varied", "--against cover --threads 2"])
@pytest.mark.slow
def test_the_command_makes_a_skipper_that_races(racesim, learner, options):
    assert racesim(f"train -o mine.npz --minutes 0.001 {options} --json").json["decisions"] == (
        1024 if "against" in options else 4096
    )
    scenario = options.partition("--threads")[0].replace("--against cover", "")
    raced = racesim(f"race mine.npz cover {scenario} --set race.time_limit_s=20 --json").json
    assert raced["ending"] == "time limit"
    assert Path("mine.training/curve.png").read_bytes().startswith(b"\x89PNG")


def test_a_run_that_is_stopped_resumes_where_it_was(racesim, learner, monkeypatch):
    learn, steps = learner.Learner.learn, []
    monkeypatch.setattr(arena, "_BOATS", 256)  # for two minibatches, as SOAP's first moves nothing

    def interrupted_on_the_second(self, *lesson):
        steps.append(self.network.layers[0].weights)
        if len(steps) == 2:
            raise KeyboardInterrupt
        learn(self, *lesson)
        if len(steps) == 3:
            monkeypatch.setattr("time.perf_counter", lambda: 1e9)

    monkeypatch.setattr(learner.Learner, "learn", interrupted_on_the_second)
    command = f"train -o mine.npz --against textbook {SHORT} --json"
    assert racesim(command).status == 130
    before = weights_named("mine.npz").network.layers[0].weights
    resumed = racesim(command)
    assert resumed.json["decisions"] == 2 * 8192
    assert [np.array_equal(before, each) for each in steps] == [False, True, True]
    assert "Resuming" in resumed.err
    assert 0 < np.abs(weights_named("mine.npz").network.layers[0].weights - before).max() < 0.01
    assert "another scenario, rival or options" in racesim(f"train -o mine.npz {SHORT}").err


@pytest.mark.slow
def test_self_play_trains_exploiters_and_keeps_them_as_rivals(racesim, learner, monkeypatch):
    from racesim.training import trainer

    monkeypatch.setattr(arena, "_BOATS", 256)  # for two minibatches, as SOAP's first moves nothing
    ticks = iter(range(10**6))
    monkeypatch.setattr(trainer, "time", type("Clock", (), {"perf_counter": ticks.__next__}))
    monkeypatch.setattr(trainer, "_EXPLOITED_EVERY", 1)
    monkeypatch.setattr(trainer, "_EXPLOITS_FOR", 1)
    assert racesim(f"train -o mine.npz --from optimal --minutes 0.08 {SHORT}").status == 0
    itself, exploiter = (
        weights_named(f"mine.training/rivals/0000002s-{it}.npz") for it in ("self", "exploiter")
    )
    assert not np.array_equal(itself.network.layers[0].weights, exploiter.network.layers[0].weights)
    assert weights_named("mine.npz").about.minutes > weights_named("optimal").about.minutes


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o mine.txt", "must end in .npz"),
        ("-o mine.npz --minutes 0", "more than 0"),
        ("-o taken.npz", "is there already"),
        ("-o mine.npz --against human", "needs a window"),
        ("-o mine.npz --scenario paper", "no skipper can be trained"),
        ("-o mine.npz --varied", "only for the full race"),
        ("-o mine.npz --from optimal", "trained for the kind of race 'full'"),
        ("-o mine.npz --against broken.py", "broken.py failed: ZeroDivisionError"),
    ],
)
def test_what_cannot_be_trained_is_refused_and_nothing_is_lost(
    racesim, write, learner, options, cause
):
    taken = write("taken.npz", "years of work")
    write("broken.py", "import racesim\nclass Broken(racesim.Policy):\n  decide = lambda *_: 1 / 0")
    ran = racesim(f"train {options}")
    assert (ran.status, cause in ran.err) == (2, True), ran.err
    assert (taken.read_text(), Path("mine.npz").exists()) == ("years of work", False)


def test_two_runs_cannot_share_a_name(racesim, learner):
    from racesim.training.run import Run

    with Run(Path("mine.npz")).claimed():
        assert "being trained already" in racesim("train -o mine.npz").err


def test_races_for_starts_alone_are_cut_short_and_never_scored(learner):
    scenario = load_scenario("short-match", {"race.prestart_s": 40, "race.time_limit_s": 110})
    duel = arena.Arena(
        scenario, np.random.default_rng(0), arena.RewardShaping(), find_skipper("textbook")
    )
    duel._restart(np.arange(32))
    for _ in range(4):
        duel.play(weights_named("optimal").network)
    assert 0 < len(duel.scores) == np.sum(~duel._is_for_starts) < 32


def test_without_the_extra_it_says_what_to_install(racesim, monkeypatch):
    for name in ("trainer", "learner"):
        monkeypatch.delitem(sys.modules, f"racesim.training.{name}", raising=False)
        monkeypatch.delattr(f"racesim.training.{name}", raising=False)
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "pip install 'racesim[train]'" in racesim("train -o mine.npz").err


@pytest.mark.parametrize("seed", range(6))
def test_random_starts_in_varied_boats_can_all_be_sailed(seed, capfd):
    rng = np.random.default_rng(seed)
    kind = kind_of(varied(load_scenario("short-match"), rng))
    kind.random_start(batch := kind.batch(range(100)), rng)
    assert set(batch.boats["leg"].ravel()) == set(range(len(kind.course.legs)))
    assert not batch.advance(Orders.holding(100), Orders.holding(100))
    assert not batch.boats["touching"].any()
    assert np.abs(kind.encoder().encode(batch.observe(0))).max() < 6
    assert "warning" not in capfd.readouterr().err


def test_a_new_setting_stops_no_half_finished_training_until_it_is_used(learner, tmp_path):
    from racesim.training.trainer import Plan

    class WindOfTomorrow(WindSettings, frozen=True):
        later = (*WindSettings.later, "sea_breeze_mps")
        sea_breeze_mps: float = 0.0

    def purpose(**new):
        wind = WindOfTomorrow(**asdict(today.wind), **new)
        return Plan(replace(today, wind=wind), tmp_path, 1).purpose

    today = load_scenario("short-match")
    assert purpose() == Plan(today, tmp_path, 1).purpose != purpose(sea_breeze_mps=2.0)
