"""Training, from top to bottom: play a round in each arena, learn from it, and go again."""

import hashlib
import time
from concurrent.futures import ThreadPoolExecutor
from operator import methodcaller
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np
from msgspec.structs import replace

from racesim import files, progress
from racesim.compiling.kernels import seconds_compiling
from racesim.engine.kind import kind_of
from racesim.engine.policy import SkipperFactory
from racesim.network.evaluator import require_fit
from racesim.network.weights import About, Weights
from racesim.replay.wording import shown_names
from racesim.scenario.settings import Scenario, for_a_digest
from racesim.skippers.finding import find_skipper
from racesim.skippers.trained import Trained
from racesim.training.league import YARDSTICK, League, OneRival, SelfPlay
from racesim.training.learner import Learner, Schedule, new_network, softened, widened
from racesim.training.run import Point, Progress, Run

# Over a run, each goes evenly from the first figure to the second.
_LEARNING_RATES = (1.4e-3, 3e-5)
_KL_WEIGHTS = (0.008, 0.003)  # much more, and it gives up the small gains that win a prestart

# An attack on a trained skipper must try more than the habits that it begins with, in dear races.
_ATTACK_LEARNING_RATES, _ATTACK_KL_WEIGHTS = (7e-4, 3e-5), (0.03, 0.01)
_ATTACK_TEMPERATURE, _ATTACK_EPOCHS, _ATTACK_MINIBATCH = 2.5, 4, 2048

_TAUGHT_FOR = 10_000_000  # decisions
_KEPT_EVERY_S = 30.0
_LEAST_RACES_A_POINT = 300
_EXPLOITED_EVERY, _EXPLOITS_FOR = 30_000_000, 5_000_000  # decisions


class Plan(NamedTuple):
    scenario: Scenario
    output: Path
    minutes: float
    """In all, counting what a resumed run has done."""
    rival: SkipperFactory | None = None
    """None for self-play."""
    start: Weights | None = None
    is_varied: bool = False
    seed: int = 0
    threads: int = 1
    decisions: int | None = None
    """A budget in place of `minutes`."""

    @property
    def purpose(self) -> str:
        essence = (self.scenario, self.rival and self.rival.name, self.is_varied, bool(self.start))
        return hashlib.sha256(msgspec.json.encode(for_a_digest(essence))).hexdigest()

    @property
    def is_an_attack(self) -> bool:
        return bool(self.rival and self.start)

    @property
    def began_from(self) -> str:
        layers = self.start.network.layers if self.start else ()
        return hashlib.sha256(b"".join(it.tobytes() for each in layers for it in each)).hexdigest()


def train(plan: Plan) -> Progress:
    """It leaves the skipper at `plan.output`, as it does every half minute on the way."""
    files.require_writable(plan.output)
    with Run(plan.output).claimed():
        return _Training(plan).finish()


def _schedule(share_done: float, imitation_weight: float = 0.0) -> Schedule:
    rate, kl_weight = (np.interp(share_done, (0, 1), it) for it in (_LEARNING_RATES, _KL_WEIGHTS))
    return Schedule(float(rate), float(kl_weight), imitation_weight)


def _attack_schedule(share_done: float) -> Schedule:
    ends = (_ATTACK_LEARNING_RATES, _ATTACK_KL_WEIGHTS)
    rate, kl_weight = (float(np.interp(share_done, (0, 1), it)) for it in ends)
    return Schedule(rate, kl_weight, epochs=_ATTACK_EPOCHS, minibatch=_ATTACK_MINIBATCH)


class _Training:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._run, kind = plan, Run(plan.output), kind_of(plan.scenario)
        kept, self._done = self._run.resume(plan.purpose, plan.began_from)
        self._encoder = kind.encoder(kept.about.encoder if kept else "")
        self._rng = np.random.default_rng([plan.seed, self._done.decisions])

        self._about = About(plan.scenario.kind, self._encoder.name, {}, 0.0)
        first = kept or plan.start or Weights(new_network(self._encoder, self._rng), self._about)
        require_fit(
            first, kind.encoder(first.about.encoder), plan.scenario, "the network to begin from"
        )
        self._earlier_minutes = first.about.minutes - self._done.seconds / 60
        network = widened(first.network, self._encoder)
        anchor = None
        if plan.rival and plan.start:
            anchor = softened(widened(plan.start.network, self._encoder), _ATTACK_TEMPERATURE)
            network = network if kept else anchor
        self._learner = Learner(network, self._encoder.orders, plan.threads, anchor)

        where = (plan.scenario, self._encoder.name, self._rng)
        if plan.rival:
            self._league: League = OneRival(*where, plan.rival, plan.start)
        else:
            self._league = SelfPlay(*where, self._run.rivals, plan.is_varied)
            if plan.start:
                self._run.add_rival(plan.start, "start")
        self._league.widen(first.about.ranges)
        self._rival_name = shown_names([plan.rival.name])[0] if plan.rival else YARDSTICK
        self._scores: list[float] = []

    def finish(self) -> Progress:
        if self._done.seconds:
            progress.notify(f"Resuming after {self._done.seconds / 60:.1f} minutes")
        try:
            with progress.task("Training", lines_every_s=_KEPT_EVERY_S) as task:
                self._practise(task)
        finally:  # so that Ctrl-C loses nothing
            if self._done.decisions:
                self._keep()
        return self._done

    def _practise(self, task: progress.Task) -> None:
        done = self._done
        kept_at_s = done.seconds
        while (share := self._share_done()) < 1:
            task.update(share)
            usual = _schedule(share, self._imitation_weight())
            schedule = _attack_schedule(share) if self._plan.is_an_attack else usual
            self._round(self._learner, self._league, schedule)
            if done.seconds - kept_at_s > _KEPT_EVERY_S:
                kept_at_s = done.seconds
                self._keep()
            is_due = done.exploited_at + _EXPLOITED_EVERY < done.decisions and not self._plan.rival
            if is_due and done.decisions * (1 / self._share_done() - 1) > 2.5 * _EXPLOITS_FOR:
                self._train_an_exploiter()

    def _share_done(self) -> float:
        if self._plan.decisions:
            return self._done.decisions / self._plan.decisions
        return self._done.seconds / (60 * self._plan.minutes)

    def _imitation_weight(self) -> float:
        if self._plan.start or not self._encoder.teacher:
            return 0.0
        return max(1 - max(self._done.decisions / _TAUGHT_FOR, 4 * self._share_done()), 0.0) ** 2

    def _round(self, learner: Learner, league: League, schedule: Schedule) -> None:
        """Time spent compiling is not training."""
        began_s = time.perf_counter() - seconds_compiling()
        teacher = find_skipper(self._encoder.teacher) if schedule.imitation_weight else None
        with ThreadPoolExecutor(self._plan.threads) as pool:
            play = methodcaller("play", learner.network, teacher)
            gathered = list(pool.map(play, league.next_round()))
        learner.learn(gathered, schedule, self._rng)
        self._done.decisions += sum(len(each.choices) for each in gathered)
        self._done.seconds += time.perf_counter() - seconds_compiling() - began_s

    def _train_an_exploiter(self) -> None:
        """A copy of it learns to beat it as it is now. Both then join its rivals."""
        done, now = self._done, self._weights()
        itself = SkipperFactory("itself", lambda: Trained(now, "itself"))
        league = self._league.against(itself)
        exploiter = Learner(now.network, self._encoder.orders, self._plan.threads)
        began_at, scores = done.decisions, []
        for until in (0.7, 1.0):  # it is scored on the last part alone
            while (share := (done.decisions - began_at) / _EXPLOITS_FOR) < until:
                self._round(exploiter, league, _schedule(share))
            scores = league.take_scores()
        done.exploited_at = done.decisions
        for rival, role in ((now, "self"), (Weights(exploiter.network, now.about), "exploiter")):
            self._run.add_rival(rival, f"{done.seconds:07.0f}s-{role}")
        self._note(scores, is_an_exploiters=True)

    def _keep(self) -> None:
        self._scores += self._league.take_scores()
        if len(self._scores) >= _LEAST_RACES_A_POINT:
            self._note(self._scores, is_an_exploiters=False)
            self._scores = []
        self._run.keep(self._weights(), self._done)
        self._run.draw(self._done.curve, self._rival_name)

    def _note(self, scores: list[float], is_an_exploiters: bool) -> None:
        if scores:
            minutes, score = round(self._done.seconds / 60, 2), round(float(np.mean(scores)), 4)
            point = Point(minutes, len(scores), score, is_an_exploiters, self._done.decisions)
            self._done.curve.append(point)
            who, whom = ("an exploiter", "it") if is_an_exploiters else ("it", self._rival_name)
            won = f"{who} wins {score:.1%} of {len(scores):,} races against {whom}"
            progress.notify(f"{minutes:5.1f} min: {won}")

    def _weights(self) -> Weights:
        minutes = round(self._earlier_minutes + self._done.seconds / 60, 2)
        about = replace(self._about, ranges=dict(self._league.ranges), minutes=minutes)
        return Weights(self._learner.network, about)
