"""Skippers that do one plain thing, for tests to race against."""

from racesim import Action, Policy


class Holds(Policy):
    def decide(self, seen):
        return Action.HOLD


class TacksAt(Policy):
    def __init__(self, *times_s):
        self.times_s = times_s

    def decide(self, seen):
        return Action.TACK if seen.time_s in self.times_s else Action.HOLD
