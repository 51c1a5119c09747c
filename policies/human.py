from collections import deque

from racesim import Action, Observation, Policy


class Human(Policy):
    """Sails by the keyboard.

    The window queues each key press, and each step takes one, so that none is lost.
    """

    def __init__(self) -> None:
        self.key_presses: deque[Action] = deque()

    def decide(self, seen: Observation) -> Action:
        return self.key_presses.popleft() if self.key_presses else Action.HOLD
