"""Asking one seat's skipper for orders in every race of a batch, and catching what goes wrong."""

import inspect
from collections.abc import Mapping, Sequence
from time import perf_counter
from typing import Protocol

import numpy as np

from racesim.engine.conduct import Conduct, ForfeitError, asked
from racesim.engine.fallback import FallbackSkipper
from racesim.engine.kind import RaceKind
from racesim.engine.observation import BatchObservation, race_by_race
from racesim.engine.order_log import Playback
from racesim.engine.policy import (
    BadOrderError,
    Policy,
    Relay,
    SkipperFactory,
    checked_order,
    checked_orders,
    deciding_method,
)
from racesim.engine.result import Result
from racesim.engine.seeds import skippers_stream
from racesim.errors import InputError, describe_exception, raised_within
from racesim.physics.races import Orders
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario

_REFUSERS = ("racesim.solver", "racesim.network")
_FAULTS = (Exception, SystemExit)  # but not Ctrl-C, which is the user's doing


class CannotShareError(Exception):
    """A policy that serves a whole batch has failed or used chance, so its races must be sailed
    apart: only then is it plain which race fails, and does each draw from its own generator."""


class PolicyCaller(Protocol):
    faults: dict[int, str]
    """By race, what the skipper did wrong."""

    def orders(self, seen: BatchObservation) -> Orders: ...


def caller_for(
    skipper: SkipperFactory, seat: Seat, kind: RaceKind, seeds: Sequence[int], conduct: Conduct
) -> PolicyCaller:
    asked.set(conduct)
    conduct.budget_s = skipper.budget_s
    scenario = kind.scenario.without_log
    try:
        first = skipper.new_policy()
        is_shared = deciding_method(type(first)) == "decide_batch"
        policies = [first, *(skipper.new_policy() for _ in ([] if is_shared else seeds[1:]))]
    except InputError as error:  # it was built once when it was found, so the settings are sound
        cause = str(error).removeprefix(f"{skipper.name}: ")
        return _unfit(f"__init__ raised {cause}", len(seeds))
    rngs = [skippers_stream(seed, seat) for seed in seeds[: len(policies)]]
    if is_shared:
        caller: PolicyCaller = _SharedCaller(first, scenario, rngs[0], conduct)
    else:
        caller = _SeparateCallers(policies, scenario, rngs, conduct)
    try:
        fallback = kind.fallback_for(first)
    except InputError as error:
        return _unfit(str(error), len(seeds))
    conduct.phases = fallback.phases if fallback else conduct.phases
    return _WithFallback(caller, fallback) if fallback else caller


def _unfit(cause: str, races: int) -> PolicyCaller:
    """For a skipper that fails before it is asked for an order: it has none, and forfeits."""
    if races > 1:
        raise CannotShareError(cause)
    return Playback("", Orders.holding(0), cause)


class _WithFallback:
    def __init__(self, caller: PolicyCaller, fallback: FallbackSkipper) -> None:
        self._caller, self._fallback, self.faults = caller, fallback, caller.faults

    def orders(self, seen: BatchObservation) -> Orders:
        return self._fallback.orders(seen, self._caller.orders)


class _SeparateCallers:
    """A policy for each race."""

    def __init__(
        self,
        policies: list[Policy],
        scenario: Scenario,
        rngs: list[np.random.Generator],
        conduct: Conduct,
    ) -> None:
        self._policies, self._conduct = policies, conduct
        self.faults: dict[int, str] = {}
        for race, (policy, rng) in enumerate(zip(policies, rngs, strict=True)):
            conduct.race, began_s = race, perf_counter()
            if fault := _start(policy, scenario, rng):
                self.faults[race] = fault
            conduct.own_s[race] += perf_counter() - began_s
        conduct.when_over.append(self._finish)

    def orders(self, seen: BatchObservation) -> Orders:
        asked.set(conduct := self._conduct)
        actions, own_s = [Action.HOLD.value] * len(self._policies), conduct.own_s
        angles_deg = np.full(len(actions), np.nan)
        for race, (racing, one) in enumerate(zip(seen.racing, race_by_race(seen), strict=True)):
            if not racing or race in self.faults:
                continue
            conduct.race, began_s = race, perf_counter()
            try:
                if type(answer := self._policies[race].decide(one)) is Action:
                    actions[race] = answer
                else:
                    actions[race], angles_deg[race] = checked_order(answer)
            except _FAULTS as error:
                self.faults[race] = _fault(self._policies[race], "decide", error, one)
            thought_s = perf_counter() - began_s
            own_s[race] += thought_s
            if own_s[race] > conduct.budget_s:
                self.faults.setdefault(race, conduct.overspent())
        return Orders(np.array(actions, np.int64), angles_deg)

    def _finish(self, results: Mapping[int, Result]) -> None:
        asked.set(self._conduct)
        for race, policy in enumerate(self._policies):
            if isinstance(policy, Relay):
                self._conduct.race = race
                policy.finish(results[race])


class _SharedCaller:
    """One policy for the whole batch."""

    def __init__(
        self, policy: Policy, scenario: Scenario, rng: np.random.Generator, conduct: Conduct
    ) -> None:
        self._policy, self._races, self._conduct = policy, len(conduct.own_s), conduct
        self._rng, self._untouched = rng, rng.bit_generator.state
        self.faults: dict[int, str] = {}
        self._began_s = perf_counter()
        self._judge(_start(policy, scenario, rng))

    def orders(self, seen: BatchObservation) -> Orders:
        if not self.faults:
            asked.set(self._conduct)
            self._began_s = perf_counter()
            try:
                orders = checked_orders(self._policy.decide_batch(seen), self._races)
            except _FAULTS as error:
                self._judge(_fault(self._policy, "decide_batch", error, seen))
            else:
                self._judge(None)
                return orders
        return Orders.holding(self._races)

    def _judge(self, fault: str | None) -> None:
        """A batch's time is shared out evenly among its races."""
        conduct = self._conduct
        conduct.shared_s += perf_counter() - self._began_s
        if self._races > 1 and (fault or self._rng.bit_generator.state != self._untouched):
            raise CannotShareError(fault)
        if fault:
            self.faults[0] = fault
        elif conduct.think_s(0) > conduct.budget_s:
            self.faults.update(dict.fromkeys(range(self._races), conduct.overspent()))


def _start(policy: Policy, scenario: Scenario, rng: np.random.Generator) -> str | None:
    try:
        policy.start(scenario, rng)
    except _FAULTS as error:
        if isinstance(error, InputError) and raised_within(error, *_REFUSERS):
            raise  # such as of a grid too big to solve, or weights for another race: not its fault
        return _fault(policy, "start", error, None)
    return None


def _fault(policy: Policy, method: str, error: BaseException, shown: object) -> str:
    """In brief. The whole account of it goes into the skipper's conduct."""
    if isinstance(error, ForfeitError):
        fault, raised = str(error), None
    elif isinstance(error, BadOrderError) and not raised_within(error, "racesim.engine.trials"):
        fault, raised = f"{method} returned {error}", None
    else:
        code = getattr(inspect.unwrap(getattr(policy, method)), "__code__", None)
        cause = describe_exception(error, code.co_filename if code else None)
        fault, raised = f"{method} raised {cause}", error
    asked.get().explain(raised, shown)
    return fault.encode(errors="backslashreplace").decode()  # no file can hold half a character


class SparringPartner:
    """For a batch whose races end and begin again, as a learner's do. Its faults are raised."""

    def __init__(
        self, skipper: SkipperFactory, seat: Seat, kind: RaceKind, seeds: Sequence[int]
    ) -> None:
        self.name, self.seat = skipper.name, seat
        self._skipper, self._scenario = skipper, kind.scenario.without_log
        self._is_shared = skipper.decides_for_a_batch
        self._policies = list(map(self._started, seeds[:1] if self._is_shared else seeds))
        self._fallback = kind.fallback_for(self._policies[0])

    def restart(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        for race, seed in () if self._is_shared else zip(races, seeds, strict=True):
            self._policies[race] = self._started(seed)

    def orders(self, seen: BatchObservation) -> Orders:
        return self._fallback.orders(seen, self._ask) if self._fallback else self._ask(seen)

    def _started(self, seed: int) -> Policy:
        policy = self._skipper.new_policy()
        policy.start(self._scenario, skippers_stream(seed, self.seat))
        return policy

    def _ask(self, seen: BatchObservation) -> Orders:
        if self._is_shared:
            return checked_orders(self._policies[0].decide_batch(seen), len(seen.racing))
        races = zip(self._policies, seen.racing, race_by_race(seen), strict=True)
        orders = [policy.decide(one) if racing else Action.HOLD for policy, racing, one in races]
        return checked_orders(orders, len(orders))
