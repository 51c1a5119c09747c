"""The reading to stand behind, and what is in doubt: where rivals are likely, or it fits badly."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from racesim.scenario.real import Doubt, Doubted
from racesim.tracks.reading import Reading
from racesim.tracks.roundings import roundings_of
from racesim.tracks.route import Route, route_of
from racesim.tracks.sailing import OFFSET
from racesim.tracks.search import Given
from racesim.tracks.trails import spells

# The chances of being right, below which there is a doubt.
_SURE, _SURE_OF_A_ROUNDING = 0.97, 0.95
_MOST_COMPARED, _MOST_CHOSEN_FROM, _LEAST_CHANCE = 80, 8, 1e-4
_SAME_GUN_S, _SAME_WIND_DEG, _SAME_ROUNDING_S, _SAME_FINISH_S = 18, 25.0, 35, 22
_POOR_LEG, POOR_RACE = -9.0, 0.0  # log odds
_LONG_GAP_S, _LEAST_PRESTART_S = 50, 30
_OPTIONS = {"gun": "--gun", "wind": "--wind-from", "course": "--mark", "finish": "--finish"}

Shown = Callable[[float], str]
"""Gives the time of a row."""


class Rival(NamedTuple):
    reading: Reading
    route: Route


class Doubting(NamedTuple):
    what: Doubted
    why: str
    rival: Rival | None = None
    """None if the best reading is doubted for its own faults."""

    @property
    def doubt(self) -> Doubt:
        return Doubt(self.what, self.why, _OPTIONS[self.what])


def chosen(readings: list[Reading], given: Given, shown: Shown) -> tuple[Rival, list[Doubting]]:
    """Among readings of one race, likeliest first: the one that most of the chance agrees with."""
    least = _LEAST_CHANCE * readings[0].chance
    likely = [it for it in readings[:_MOST_COMPARED] if it.chance >= least]
    rivals = [Rival(it, route_of(it, bool(given.finishes))) for it in likely]

    def support(best: Rival) -> float:
        agreeing = [it for it in rivals if not _difference(best, it)]
        return _chance(agreeing) + best.reading.chance / 4

    best = max(rivals[:_MOST_CHOSEN_FROM], key=support)
    doubts = [*_disputed(best, rivals, shown)]
    roundings, chances = roundings_of(best.reading, given.marks_m)
    best = Rival(best.reading, best.route._replace(roundings=roundings))
    for leg, seat in np.argwhere(chances < _SURE_OF_A_ROUNDING) if not given.marks_m else ():
        at = shown(roundings[leg][seat])
        doubts.append(
            Doubting("course", f"it is unclear just when {'AB'[seat]} rounded, near {at}")
        )
    doubts += _misfits(best, shown, given.gun is None)
    return best, [next(it for it in doubts if it.what == what) for what in _whats(doubts)]


def _whats(doubts: list[Doubting]) -> list[Doubted]:
    return [*dict.fromkeys(it.what for it in doubts)]


def _disputed(best: Rival, rivals: list[Rival], shown: Shown) -> Iterator[Doubting]:
    """If the rivals together are likely enough, the main things on which they differ."""
    groups: dict[Doubted, list[Rival]] = defaultdict(list)
    for rival in rivals:
        if what := _difference(best, rival):
            groups[what].append(rival)
    chances = {what: _chance(group) for what, group in groups.items()}
    if sum(chances.values()) > (1 - _SURE) * _chance(rivals):
        for what in sorted(chances, key=lambda it: -chances[it]):
            if chances[what] >= max(chances.values()) / 3:
                yield Doubting(what, _instead(what, best, groups[what][0], shown), groups[what][0])


def _chance(rivals: list[Rival]) -> float:
    return sum(it.reading.chance for it in rivals)


def _difference(best: Rival, rival: Rival) -> Doubted | None:
    """The first thing on which two readings disagree."""
    ours, theirs = best.route, rival.route
    if abs(math.remainder(best.reading.wind_deg - rival.reading.wind_deg, 360)) > _SAME_WIND_DEG:
        return "wind"
    if abs(ours.gun - theirs.gun) > _SAME_GUN_S:
        return "gun"
    if _first_unlike(ours, theirs) is not None:
        return "course"
    if _apart_s(ours.finish, theirs.finish) > _SAME_FINISH_S:
        return "finish"
    return "course" if ours.kinds != theirs.kinds else None


def _apart_s(ours: tuple[float, ...], theirs: tuple[float, ...]) -> float:
    return max(abs(a - b) for a, b in zip(ours, theirs, strict=True))


def _first_unlike(ours: Route, theirs: Route) -> int | None:
    """Of the legs that both have."""
    shared = min(len(ours.roundings), len(theirs.roundings))
    for leg in range(shared + 1):
        if ours.kinds[leg] != theirs.kinds[leg] or (
            leg < shared and _apart_s(ours.roundings[leg], theirs.roundings[leg]) > _SAME_ROUNDING_S
        ):
            return leg
    return None


def _instead(what: Doubted, best: Rival, rival: Rival, shown: Shown) -> str:
    ours, theirs = best.route, rival.route
    if what == "wind":
        return f"the tracks also fit a wind from about {rival.reading.wind_deg:03.0f}°"
    if what == "gun":
        return f"the tracks fit a start at {shown(theirs.gun)} as well as one at {shown(ours.gun)}"
    legs = "" if ours.kinds == theirs.kinds else ", ".join(theirs.kinds)
    if what == "finish":
        after = f", after the legs {legs}" if legs else ""
        ended, or_at = shown(min(theirs.finish)), shown(min(ours.finish))
        return f"the race may have ended at {ended}{after}, and not at {or_at}"
    if legs:
        return f"the tracks also fit the legs {legs}"
    leg = _first_unlike(ours, theirs) or 0
    seat = int(np.abs(np.subtract(ours.roundings[leg], theirs.roundings[leg])).argmax())
    rounded, or_at = (shown(it.roundings[leg][seat]) for it in (theirs, ours))
    return f"{'AB'[seat]} may have rounded mark {leg + 1} at {rounded}, and not at {or_at}"


def _misfits(best: Rival, shown: Shown, gun_is_guessed: bool) -> Iterator[Doubting]:
    reading, route = best
    legs, trails = [it for it in reading.legs if it.kind != OFFSET], reading.table.sailing.trails
    worst = int(np.argmin([leg.score for leg in legs]))
    has_prestart = any(it.is_known[: route.gun].sum() > _LEAST_PRESTART_S for it in trails)
    if legs[worst].score < _POOR_LEG:
        ended = shown(min(legs[worst].end))
        why = f"the tracks are little like a {route.kinds[worst]} on the leg that ends at {ended}"
        yield Doubting("gun" if gun_is_guessed and not worst else "course", why)
    elif reading.score < POOR_RACE and gun_is_guessed and not has_prestart:
        yield Doubting("gun", f"the tracks begin at {shown(route.gun)}, and show no start")
    elif reading.score < POOR_RACE:
        yield Doubting("course", "the tracks are not much like those of any usual course")
    for trail, row in zip(trails, route.finish, strict=True):
        gaps = [it for it in spells(~trail.is_known) if it.stop - it.start > _LONG_GAP_S]
        if any(gap.start < row < gap.stop < trail.last_known for gap in gaps):
            yield Doubting("finish", f"a track has a gap at the finish, at about {shown(row)}")
