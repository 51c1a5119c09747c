import math
from collections import deque

from racesim import Action, Observation, Policy

_INSISTS_S = 4.0


class Human(Policy):
    """Sails by the keyboard.

    The window queues each key press, and each step takes one, so that none is lost. A tack that
    the helm refuses is asked for again for a few seconds, and one asked for in a tack follows it.
    """

    phases = ("prestart", "beat", "run")

    def __init__(self) -> None:
        self.key_presses: deque[Action] = deque()
        self.key_held = Action.HOLD
        self._tacks_wanted = 0
        self._insists_until_s = -math.inf

    def decide(self, seen: Observation) -> Action:
        pressed = self.key_presses.popleft() if self.key_presses else self.key_held
        tacks = seen.me.tacks + getattr(seen.me, "gybes", 0)  # only the full race has gybes
        if pressed is Action.TACK:
            self._tacks_wanted = tacks + 1
            self._insists_until_s = seen.time_s + seen.me.tack_left_s + _INSISTS_S
        still_owed = tacks < self._tacks_wanted and seen.time_s <= self._insists_until_s
        return Action.TACK if still_owed and pressed is Action.HOLD else pressed
