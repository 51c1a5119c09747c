"""Each pattern, staged, and staged to just miss."""

import pytest

from docs.figures.situations import (
    PORT,
    PORT_RUN,
    STARBOARD,
    STARBOARD_RUN,
    Placed,
    beside,
    gives,
    holds,
    sail,
    set_up,
    steers,
)
from racesim import Action, Tack, run_race
from racesim.coach import story, words
from racesim.coach.story import Episode, story_of
from tests.frames import shown_at

SHADOW = {"shadow.strength_per_m": 0.015}
EASES, LUFFS = gives(Action.EASE, 0, 99), gives(Action.LUFF, 0, 99)


def prestart(a, b, to_gun_s, seconds=25, preset="short-match"):
    changes = {"race.prestart_s": to_gun_s, "race.time_limit_s": to_gun_s + 20}
    changes |= {"race.has_entry": False, "start.a.y_m": -50, "start.b.y_m": -50}
    live = set_up(a, b, seconds, changes, preset)
    while live.time_s < seconds and not live.result:
        live.step()
    return live.stop()


def tacks_at(*times_s):
    return lambda seen: Action.TACK if seen.time_s in times_s else Action.HOLD


def turns(way):
    def orders(seen):
        angle_deg, bears_away = abs(seen.me.heading_deg), (seen.me.tack == Tack.PORT) == (way > 0)
        if bears_away:
            return Action.TACK if angle_deg > 140 else Action.BEAR_AWAY
        return Action.TACK if angle_deg < 50 else Action.LUFF

    return orders


def dial_up(apart_m):
    a, b = Placed(apart_m / 2, -80, -80, LUFFS), Placed(-apart_m / 2, -80, 80, LUFFS)
    return prestart(a, b, 100, preset="club-match")


def circling(way):
    return prestart(Placed(-15, -90, 90, turns(1)), Placed(15, -90, 90, turns(way)), 100, 60)


def tailing(astern_m):
    b = Placed(0, -60, 120, steers(120))
    return prestart(beside(b, -astern_m, 0, steers(120)), b, 100)


def leading_back(to_gun_s):
    a = Placed(60, -50, -70, EASES)
    return prestart(a, beside(a, -16, 0, EASES), to_gun_s)


def pushing(astern_m):
    b = Placed(60, -30, -85, steers(85))
    return prestart(beside(b, -astern_m, 0, steers(85)), b, 40, 15)


def hook(to_deg):
    b = Placed(60, -70, -80, gives(Action.EASE, 0, 7, gives(Action.LUFF, 7, 2)))
    return prestart(beside(b, -12, -7, steers(to_deg, 7)), b, 60, 16)


def shut_out(x_m):
    a = Placed(x_m, -30, STARBOARD)
    return prestart(a, beside(a, 0, 7, gives(Action.LUFF, 5, 20)), 11, 30)


def start(a_heading_deg):
    return prestart(Placed(10, -18, a_heading_deg), Placed(-10, -18, STARBOARD), 5, 20)


def tacks_by_her(y_m, at_s):
    return sail(Placed(-25, y_m, PORT, tacks_at(at_s)), Placed(25, 150, STARBOARD), 30)


def tight_cover(abeam_m):
    a = Placed(0, 150, PORT)
    return sail(a, Placed(-5 + abeam_m, 130, PORT), 20, SHADOW)


def loose_cover(y_m):
    return sail(Placed(0, y_m, STARBOARD, tacks_at(2, 40)), Placed(30, 100, PORT), 50)


def duel(*answers_s):
    a = Placed(40, 100, PORT, tacks_at(5, 25, 45))
    return sail(a, Placed(0, 150, PORT, tacks_at(*answers_s)), 60)


def dial_down(to_deg):
    return sail(
        Placed(30, 150, STARBOARD, steers(to_deg, 3)), Placed(-30, 150, PORT, steers(75, 2)), 12
    )


def blanket(x_m):
    return sail(Placed(x_m, 300, STARBOARD_RUN), Placed(9, 282, STARBOARD_RUN), 15, SHADOW)


def roll(to_starboard_m):
    b = Placed(-30, 300, PORT_RUN, EASES)
    return sail(beside(b, -12, to_starboard_m), b, 25)


def carries(for_s):
    a = Placed(-30, 100, PORT, gives(Action.PENALTY, for_s), {"penalties_owed": 1})
    return sail(a, Placed(-80, 100, STARBOARD, holds), 70)


STAGED = {
    "dial-up": (dial_up, [30], [60]),
    "circling": (circling, [1], [-1]),
    "tailing": (tailing, [14], [28]),
    "leading back": (leading_back, [40], [80]),
    "pushing": (pushing, [12], [20]),
    "hook": (hook, [50], [80]),
    "shut-out": (shut_out, [54], [34]),
    "split start": (start, [PORT], [STARBOARD]),
    "lee-bow": (tacks_by_her, [155, 7], [155, 1]),
    "slam dunk": (tacks_by_her, [168, 10], [168, 18]),
    "tight cover": (tight_cover, [0], [30]),
    "loose cover": (loose_cover, [130], [90]),
    "tacking duel": (duel, [8, 28, 48], [8, 28]),
    "dial-down": (dial_down, [65], [39]),
    "blanket": (blanket, [0], [30]),
    "roll": (roll, [-12], [12]),
    "penalty carried": (carries, [55], [25]),
}


@pytest.mark.parametrize("kind", story._PATTERNS)
def test_a_pattern_is_found_and_its_near_miss_is_not(kind):
    stage, hit, miss = STAGED[kind]
    (doer,) = {it.boat for it in story_of(stage(*hit)) if it.kind == kind}
    assert doer == "a" or kind == "circling"  # which both do alike
    assert kind not in {it.kind for it in story_of(stage(*miss))}
    assert words.episode(Episode(kind, "a", 0, 0)).startswith("A ")


def test_a_watcher_is_told_the_story_as_it_happens_and_a_sailor_is_not():
    race, line = tailing(14), "A tailed B"
    assert line in [it.words for it in shown_at(race, 12).frame().banners]
    assert line not in [it.words for it in shown_at(race, 12, steered=(0,)).frame().banners]


def test_a_beat_has_a_story_too():
    kinds = {
        it.kind for seed in range(3) for it in story_of(run_race("cover", "optimal", seed=seed))
    }
    assert "tight cover" in kinds
