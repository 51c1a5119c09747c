"""Skippers that do one plain thing, for tests to race against."""

import numpy as np

from racesim import Action, Policy, load_scenario


class Holds(Policy):
    def decide(self, seen):
        return Action.HOLD


class AllHold(Policy):
    def decide_batch(self, seen):
        return np.zeros(len(seen.racing), int)


class TacksAt(Policy):
    def __init__(self, *times_s):
        self.times_s = times_s

    def decide(self, seen):
        return Action.TACK if seen.time_s in self.times_s else Action.HOLD


class Steers(Policy):
    """Gives one order from `from_s` until `until_s`."""

    def __init__(self, action, from_s=0, until_s=1e9):
        self.action, self.from_s, self.until_s = action, from_s, until_s

    def decide(self, seen):
        return self.action if self.from_s <= seen.time_s < self.until_s else Action.HOLD


class Weaves(Policy):
    """Holds close-hauled by hand, so that the helm does not keep clear for her."""

    def decide(self, seen):
        low = abs(seen.me.heading_deg - seen.wind_deg) > 45.1
        return Action.LUFF if low else Action.BEAR_AWAY


class Hunts(Policy):
    """Steers straight at the other boat, and tacks after her."""

    def decide_batch(self, seen):
        me, her = seen.me, seen.opponent
        bearing_deg = np.degrees(np.arctan2(her.x_m - me.x_m, her.y_m - me.y_m))
        to_leeward_deg = (2 * me.tack - 1) * ((bearing_deg - me.heading_deg + 180) % 360 - 180)
        near = np.hypot(her.x_m - me.x_m, her.y_m - me.y_m) < 70
        steering = np.where(to_leeward_deg > 0, Action.BEAR_AWAY, Action.LUFF)
        return np.where(near, steering, np.where(to_leeward_deg < -80, Action.TACK, Action.HOLD))


def starts(a, b):
    """Each as (x_m, y_m, tack)."""
    fields = ("x_m", "y_m", "tack")
    return {"a": dict(zip(fields, a, strict=True)), "b": dict(zip(fields, b, strict=True))}


def situation(a, b, seconds=30, **changes):
    """A match in a steady wind with no shadow."""
    calm = {"wind.sigma_deg": 0, "shadow.strength_per_m": 0, "race.time_limit_s": seconds}
    return load_scenario("match", calm | {"start": starts(a, b)} | changes)
