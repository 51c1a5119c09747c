import math
from collections import deque

from racesim import Action, Observation, Policy

_INSISTS_S = 4.0


class Human(Policy):
    """Sails by the keyboard, or a gamepad.

    The window queues each key press, and each step takes one, so that none is lost. A tack that
    the helm refuses is asked for again for a few seconds, and one asked for in a tack follows it.
    So is a penalty turn.
    """

    phases = ("prestart", "beat", "run")

    def __init__(self) -> None:
        self.key_presses: deque[Action] = deque()
        self.key_held = Action.HOLD
        self._wanted, self._turns_before = Action.HOLD, 0
        self._insists_until_s = -math.inf

    def decide(self, seen: Observation) -> Action:
        me = seen.me
        turns = me.tacks + getattr(me, "gybes", 0)  # only the full race has gybes
        pressed = self.key_presses.popleft() if self.key_presses else None
        if pressed is Action.TACK or pressed is Action.PENALTY:
            self._wanted, self._turns_before = pressed, turns
            self._insists_until_s = seen.time_s + me.tack_left_s + _INSISTS_S
        is_done = turns > self._turns_before if self._wanted is Action.TACK else me.penalty_left_s
        if is_done or seen.time_s > self._insists_until_s:
            self._wanted = Action.HOLD
        return pressed or self.key_held or self._wanted
