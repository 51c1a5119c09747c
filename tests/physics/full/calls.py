"""What the tests ask of a situation. The wind is from the top of the page."""

import numpy as np

from docs.figures.situations import sail


def duties(race):
    """Who keeps clear and by which rule, each time that it changes."""
    boats = race.track.boats
    seats, rules = boats["gives_way"].argmax(axis=1), boats["rule"].max(axis=1)
    changes = np.flatnonzero(np.diff(100 * seats + rules, prepend=-1))
    return [("ab"[seats[row]], rules[row]) for row in changes]


def duty(a, b, changes=None):
    return duties(sail(a, b, 1, changes))[0]


def told(race, kind):
    return [(event.boat, event.rule) for event in race.events if event.kind == kind]


def fouls(race):
    return told(race, "penalty")
