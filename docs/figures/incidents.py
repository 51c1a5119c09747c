"""Incidents for the umpire. Each has an argument that moves it across the edge of its rule."""

from docs.figures.situations import (
    PORT,
    PORT_RUN,
    STARBOARD,
    STARBOARD_RUN,
    Placed,
    beside,
    gives,
    sail,
    steers,
)
from racesim import Action, Race

_TWO_LAPS = {"course.laps": 2}


def after_the_mark() -> Race:
    slow = Placed(16, 56, -149, gives(Action.EASE, 8, 22))
    return sail(slow, Placed(26, 60, -137), 20, _TWO_LAPS)


def leaving_the_zone(strays_s: float = 3) -> Race:
    leader = Placed(-13, 381, PORT, gives(Action.BEAR_AWAY, 2, strays_s))
    return sail(leader, Placed(-18, 369, PORT), 18)


def at_the_finish(x_m: float = 18) -> Race:
    luffing = Placed(x_m - 5, 30, PORT_RUN, gives(Action.LUFF, 5, 1.5))
    return sail(Placed(x_m, 32, PORT_RUN), luffing, 8)


def late_gybe(sails_on_s: float = 25, outside_m: float = 5) -> Race:
    inside = Placed(-8, 70, PORT_RUN, steers(PORT_RUN, 0, sails_on_s))
    return sail(inside, Placed(-8 + outside_m, 72, PORT_RUN), 22, _TWO_LAPS)


def penalty_on_a_run() -> Race:
    turning = Placed(0, 250, STARBOARD_RUN, gives(Action.PENALTY), {"penalties_owed": 1})
    return sail(turning, Placed(-30, 250, PORT_RUN), 10)


def luffed_at_the_committee_boat(luffs_s: float = 3) -> Race:
    leeward = Placed(47, -29, STARBOARD, gives(Action.LUFF, 4, luffs_s))
    return sail(Placed(52, -26, STARBOARD), leeward, 33, {"race.prestart_s": 32})


def squeezed_at_the_committee_boat(to_gun_s: float = 90) -> Race:
    windward = beside(Placed(39.3, 0, STARBOARD), -20, -2.5, steers(STARBOARD))
    leeward = beside(windward, 0, -4, steers(STARBOARD))
    return sail(
        windward, leeward, to_gun_s + 1, {"race.prestart_s": to_gun_s, "race.has_entry": False}
    )


def on_other_legs(angle_deg: float = 90, others_leg: int = 2) -> Race:
    running = Placed(-45, 250, PORT_RUN, steers(PORT_RUN, 0, 7), {"leg": others_leg})
    return sail(Placed(22, 200, STARBOARD, steers(angle_deg, 3, 13)), running, 14)


def dial_down(angle_deg: float = 75) -> Race:
    return sail(Placed(-24, 200, PORT), Placed(24, 200, STARBOARD, steers(angle_deg, 4, 3)), 12)
