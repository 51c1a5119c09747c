"""A person's tiller: keys and a stick, turned into an angle to the wind and into orders."""

from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from racesim.angles import wrapped_deg
from racesim.engine.kind import kind_of
from racesim.engine.policy import Steered
from racesim.engine.race import LiveRace
from racesim.physics.beat import handling as upwind
from racesim.physics.full import handling as round_a_course
from racesim.physics.terms import GYBES_FROM_DEG, Action, Seat, Tack

T = TypeVar("T")

# Times are the person's, and not the race's.
_TAP_DEG, _TAP_S = 2.0, 0.2
_QUICKENING_DEG_PER_S2 = 30.0  # of a key that is held
_FULL_STICK_DEG_PER_S = 45.0
_ECHO_S = 0.6

_LEAD_DEG = 14.0  # the most by which the angle wanted runs ahead of the boat's
_NEARLY_DEG = 4.0
_TURNS = ("luff", "bear_away", "left", "right")
_NEEDS = {"tack": Action.TACK, "ease": Action.EASE, "penalty": Action.PENALTY}


class Moves(NamedTuple, Generic[T]):
    """Something for each move, such as its key. A move is named as its field is."""

    tack: T
    luff: T
    bear_away: T
    left: T
    right: T
    ease: T
    penalty: T
    helm: T
    """Gives the boat back to the helm."""


ON_KEYS = Moves("Space", "↑", "↓", "←", "→", "E", "Q", "A")
ON_A_PAD = Moves("A", "↑", "↓", "←", "→", "B", "Y", "X")


class Steering:
    """One person's boat. Once turned, it keeps its angle to the wind until the helm has it back."""

    def __init__(self, race: LiveRace, seat: Seat, policy: Steered) -> None:
        self._race, self.seat, self._policy = race, seat, policy
        orders = kind_of(race.scenario).orders
        self.moves = [it for it in Moves._fields if _NEEDS.get(it, Action.STEER) in orders]
        """Those that this kind of race has."""
        self.key_names = ON_KEYS
        """For the hints."""
        self.has_a_helm = True
        limits = round_a_course if race.course.has_legs else upwind
        self._highest_deg, self._lowest_deg = limits.HIGHEST_DEG, limits.LOWEST_DEG
        self._held: dict[Hashable, str] = {}
        self._held_s, self._stick = 0.0, 0.0
        self._moves_made: set[str] = set()
        self._echo, self._echo_s = "", 0.0

    def press(self, move: str, key: Hashable = None) -> None:
        """`move` is one of `moves`. It lasts until the same `key` is released."""
        self._held.pop(key, None)
        self._moves_made.add(move)
        if move in (*_TURNS, "ease"):
            self._held[key] = move
        if move == "helm" and self.has_a_helm:
            self._race.tillers_deg.pop(self.seat, None)
        elif move == "helm":
            self._echo, self._echo_s = "assist off: no helm", 3 * _ECHO_S
        elif move in _TURNS:
            self._held_s = 0.0
            self._turn(self._to_leeward(move) * _TAP_DEG)
        else:
            self._policy.key_presses.append(_NEEDS[move])  # so that the shortest tap counts
            self._echo, self._echo_s = self._in_words(_NEEDS[move]), _ECHO_S
        self.follow()

    def release(self, key: Hashable = None) -> None:
        if self._held.pop(key, None) in _TURNS and self._held_s > _TAP_S:
            self._steady()
        self.follow()

    def lean(self, share: float) -> None:
        """A stick, from −1 for a hard turn to the left to 1 for one to the right."""
        if self._stick and not share:
            self._steady()
        self._stick = share if "left" in self.moves else 0.0
        self.follow()

    def let_go(self) -> None:
        """Of everything, as when the person is gone. The helm has the boat, assist or none."""
        self._held.clear()
        self._stick = 0.0
        self._race.tillers_deg.pop(self.seat, None)
        self.follow()

    def set_assist(self, is_on: bool) -> None:
        """The assist refuses an order that would foul. Without it there is no helm either."""
        self.has_a_helm = is_on
        if is_on:
            self._race.assisted.add(self.seat)
        else:
            self._race.assisted.discard(self.seat)
            self._turn(0.0)

    def advance(self, elapsed_s: float) -> None:
        self._echo_s -= elapsed_s
        if not (move := self.turning):
            return
        if self._stick:  # squared, for a fine touch near the middle
            turn_deg = _FULL_STICK_DEG_PER_S * self._stick**2 * elapsed_s
        else:
            from_s, to_s = (max(self._held_s + it - _TAP_S, 0.0) for it in (0.0, elapsed_s))
            turn_deg = _QUICKENING_DEG_PER_S2 * (to_s**2 - from_s**2) / 2
        self._held_s += elapsed_s
        self._turn(self._to_leeward(move) * turn_deg)
        self.follow()

    def follow(self) -> None:
        """Call it after each step. A tack, a gybe or a penalty leaves her at its own angle."""
        race, boat, move = self._race, self._boat, self.turning
        if self.seat in race.tillers_deg and self._is_in_a_turn:
            beat_deg = race.scenario.boat[self.seat].beat_deg
            end_deg = abs(boat["turn_to_deg"]) if race.course.has_legs else beat_deg
            race.tillers_deg[self.seat] = float(end_deg)
        self._policy.key_held = Action.EASE if "ease" in self._held.values() else Action.HOLD
        if move in ("left", "right") and race.course.has_legs and self._needs_a_tack_to_go(move):
            self._policy.key_held = Action.TACK

    def take_moves(self) -> set[str]:
        """Those that are under way, or were made since it was last asked."""
        made, self._moves_made = self._moves_made, set()
        return {*made, *self._held.values(), self.turning} - {""}

    def forget_presses(self) -> None:
        self._policy.key_presses.clear()

    @property
    def turning(self) -> str:
        """The move that turns the boat now, if any: the stick's, or else the last key's."""
        if self._stick:
            return "left" if self._stick < 0 else "right"
        return next((move for move in reversed(self._held.values()) if move in _TURNS), "")

    @property
    def echo(self) -> str:
        """A move shows at once, though the boat answers only at the next step."""
        if self._echo_s > 0 or self._policy.key_presses:
            return self._echo
        if self._policy.key_held:
            return self._in_words(self._policy.key_held)
        angle_deg = self._race.tillers_deg.get(self.seat)
        return "the helm steers" if angle_deg is None else f"you steer {angle_deg:.0f}°"

    @property
    def may_take_a_penalty(self) -> bool:
        """The boat owes one, has started, and is not yet turning."""
        boat, course = self._boat, self._race.course
        is_due = course.has_legs and boat["penalties_owed"] and not boat["penalty_left_s"]
        return bool(is_due and course.kinds_of(boat["leg"]) != "start")

    @property
    def _boat(self) -> np.void:
        boat: np.void = self._race.track.boats[-1, self.seat]
        return boat

    @property
    def _is_in_a_turn(self) -> bool:
        return bool(self._boat["turn_way" if self._race.course.has_legs else "tacking"])

    @property
    def _off_the_wind_deg(self) -> float:
        boat, race = self._boat, self._race
        wind_deg = boat["wind_deg"] if race.course.has_legs else race.track.wind_deg[-1]
        return abs(wrapped_deg(float(boat["heading_deg"] - wind_deg)))

    def _turn(self, by_deg: float, lead_deg: float = _LEAD_DEG) -> None:
        """Away from the wind. The angle wanted is never more than `lead_deg` from the boat's."""
        now_deg, tillers_deg = self._off_the_wind_deg, self._race.tillers_deg
        wanted_deg = tillers_deg.get(self.seat, round(now_deg)) + by_deg
        wanted_deg = min(max(wanted_deg, now_deg - lead_deg), now_deg + lead_deg)
        tillers_deg[self.seat] = min(max(wanted_deg, self._highest_deg), self._lowest_deg)

    def _steady(self) -> None:
        """The boat stops turning as soon as the person lets go."""
        if self.seat in self._race.tillers_deg:
            self._turn(0.0, lead_deg=_TAP_DEG)

    def _to_leeward(self, move: str) -> int:
        """1 if that turn is away from the wind, and −1 if towards it."""
        to_windward = ("luff", "left" if self._boat["tack"] == Tack.PORT else "right")
        return -1 if move in to_windward else 1

    def _needs_a_tack_to_go(self, move: str) -> bool:
        """Whether the boat can turn no further that way without a tack or a gybe.

        A tap or a light touch is not enough, so that a boat can be held head to wind.
        """
        is_meant = abs(self._stick) > 0.5 if self._stick else self._held_s > _TAP_S
        limit_deg = self._lowest_deg if self._to_leeward(move) > 0 else self._highest_deg
        is_there = abs(self._off_the_wind_deg - limit_deg) < _NEARLY_DEG
        return is_meant and is_there and not self._is_in_a_turn

    def _in_words(self, order: Action) -> str:
        if order is Action.PENALTY:
            return "you take a penalty" if self._boat["penalties_owed"] else "no penalty to take"
        is_broad = self._race.course.has_legs and self._off_the_wind_deg >= GYBES_FROM_DEG
        return "you gybe" if order is Action.TACK and is_broad else f"you {order.name.lower()}"
