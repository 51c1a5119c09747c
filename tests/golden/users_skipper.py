# A user's skipper, as entered in the part-run tournament. Its digest is stored there: do not edit.
from math import atan2, degrees

from racesim import Action, Policy, Tack


class Cone(Policy):
    def __init__(self, width_deg: float = 35):
        self.width_deg = width_deg

    def decide(self, seen):
        mark_deg = degrees(atan2(seen.mark[0] - seen.me.x_m, seen.mark[1] - seen.me.y_m))
        behind_deg = (mark_deg - seen.wind_deg) * (1 if seen.me.tack is Tack.STARBOARD else -1)
        return Action.TACK if behind_deg > self.width_deg else Action.HOLD
