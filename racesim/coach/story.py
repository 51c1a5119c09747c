"""The story of a race: the patterns of match racing, found in its track, and who did each."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from msgspec import Struct

from racesim.angles import wrapped_deg
from racesim.arrays import Bools, Floats, Integers
from racesim.coach.losses import runs_of
from racesim.engine.course import as_place
from racesim.engine.kind import kind_of
from racesim.engine.race import RaceRecord
from racesim.physics.terms import SEAT_NAMES, HelmState, Seat, SeatName, Tack
from racesim.tracks.stand_in import places_of

Pattern = Literal[
    "dial-up",
    "circling",
    "tailing",
    "leading back",
    "pushing",
    "hook",
    "shut-out",
    "split start",
    "lee-bow",
    "slam dunk",
    "tight cover",
    "loose cover",
    "tacking duel",
    "dial-down",
    "blanket",
    "roll",
    "penalty carried",
]
Spans = Iterator[tuple[int, int]]
"""First and last rows."""

_LAST_APPROACH_S = 45.0
_ALIGNED_DEG, _HEAD_TO_WIND_DEG = 35.0, 25.0
_BAD_AIR = 0.08
_SETTLES_S, _ANSWERS_S = 4.0, 15.0  # after a tack


class Episode(Struct, frozen=True):
    kind: Pattern
    boat: SeatName
    """The one that did it."""
    time_s: float
    until_s: float


class _Boat:
    """At each row, with the other boat as she sees it. Distances are in her lengths."""

    def __init__(self, race: RaceRecord, seat: Seat) -> None:
        track, self.settings, kind = race.track, race.scenario.boat[seat], kind_of(race.scenario)
        self.race, self.states, self.times_s = race, track.boats[:, seat], track.time_s
        own, other, self.to_gun_s = self.states, track.boats[:, 1 - seat], kind.gun_s - self.times_s
        if race.course.has_legs:
            self.legs, wind_deg, self.bad_air = own["leg"], own["wind_deg"], own["bad_air"]
            kinds = race.course.kinds_of(self.legs)
            kinds = np.where(self.legs == other["leg"], kinds, "")
        else:
            self.legs, wind_deg, kinds = (
                np.ones(len(own)),
                track.wind_deg,
                np.full(len(own), "beat"),
            )
            self.bad_air = kind.resume(track.boats, wind_deg).bad_air(seat)
        self.in_prestart, self.on_a_beat = kinds == "start", kinds == "beat"
        self.downwind = np.isin(kinds, ("run", "reach"))
        self.angle_deg = np.abs(wrapped_deg(own["heading_deg"] - wind_deg))
        self.pace = own["speed_mps"] / self.settings.speed_mps
        self.same_tack = own["tack"] == other["tack"]
        self.is_aligned = abs(wrapped_deg(own["heading_deg"] - other["heading_deg"])) < _ALIGNED_DEG

        offset = (places_of(other) - places_of(own)) / self.settings.length_m
        from_deck = offset * np.exp(-1j * np.radians(own["heading_deg"]))
        self.apart, self.other_ahead = np.abs(offset), from_deck.real
        self.other_to_leeward = from_deck.imag * np.where(own["tack"] == Tack.PORT, 1, -1)
        self.lead_to_windward = -(offset * np.exp(-1j * np.radians(wind_deg))).real
        self.tacks = 1 + np.flatnonzero(np.diff(own["tack"]) * (self.angle_deg[1:] < 90))

    def after(self, row: int, by_s: float) -> int:
        return min(int(self.times_s.searchsorted(self.times_s[row] + by_s)), len(self.times_s) - 1)

    def spells(self, holds: Bools, least_s: float, gaps_s: float = 2.0) -> Spans:
        for run in runs_of(np.flatnonzero(holds), self.times_s, gaps_s):
            if np.ptp(self.times_s[run]) >= least_s:
                yield int(run[0]), int(run[-1])

    @property
    def is_behind_and_close(self) -> Bools:
        is_behind = _within(self.other_ahead, 0.9, 3) & (np.abs(self.other_to_leeward) < 1.2)
        return np.asarray(self.in_prestart & self.is_aligned & is_behind)

    @property
    def is_approaching(self) -> Bools:
        return np.asarray(_within(self.to_gun_s, 0, _LAST_APPROACH_S) & (self.angle_deg < 100))

    @property
    def started(self) -> int | None:
        """The row, if there was a start to make."""
        has_started = self.legs[0] == 0 and self.legs[-1] > 0
        return int(np.argmax(self.legs > 0)) if has_started else None


def story_of(race: RaceRecord) -> list[Episode]:
    """In order of time. A boat that sailed alone has none."""
    if not all(race.skippers):
        return []
    boats, times_s = [_Boat(race, seat) for seat in Seat], race.track.time_s.tolist()
    found = [
        Episode(kind, SEAT_NAMES[seat], times_s[first], times_s[last])
        for kind, spans_of in _PATTERNS.items()
        for seat in Seat
        for first, last in spans_of(boats[seat], boats[1 - seat])
    ]
    return sorted(found, key=lambda it: it.time_s)


def _within(values: Floats, least: float, most: float) -> Bools:
    return np.asarray((least < values) & (values < most))


def _dial_ups(own: _Boat, other: _Boat) -> Spans:
    """By the boat that had right of way as they luffed."""
    both_stop = np.maximum(own.angle_deg, other.angle_deg) < _HEAD_TO_WIND_DEG
    both_stop &= own.in_prestart & (own.to_gun_s > _LAST_APPROACH_S / 2) & (own.apart < 3)
    for first, last in own.spells(both_stop, 4):
        has_stopped = max(own.pace[last], other.pace[last]) < 0.6
        if has_stopped and other.states["gives_way"][first] > own.states["gives_way"][first]:
            yield first, last


def _circling(own: _Boat, other: _Boat) -> Spans:
    """Each turns a full circle, the same way. It is put down to the boat that turned further."""
    for first, last in own.spells(own.in_prestart & (own.apart < 6), 20):
        rows = slice(first, last + 1)
        mine, theirs = (
            np.unwrap(it.states["heading_deg"][rows], period=360) for it in (own, other)
        )
        span = min(own.after(first, 50) - first, len(mine) - 1)
        mine, theirs = mine[span:] - mine[:-span], theirs[span:] - theirs[:-span]
        both_deg = np.minimum(abs(mine), abs(theirs)) * (mine * theirs > 0)
        if both_deg[most := int(both_deg.argmax())] > 340 and abs(mine[most]) > abs(theirs[most]):
            yield first + most, first + most + span


def _tailing(own: _Boat, other: _Boat) -> Spans:
    return own.spells(own.is_behind_and_close & ~own.is_approaching & (own.to_gun_s > 0), 8)


def _leading_back(own: _Boat, other: _Boat) -> Spans:
    return own.spells(other.is_behind_and_close & own.is_approaching & (own.pace < 0.7), 5)


def _pushing(own: _Boat, other: _Boat) -> Spans:
    if not own.in_prestart.any():
        return iter(())
    is_hurried = (other.pace >= 0.7) & (other.to_gun_s - other.states["to_line_s"] > 2)
    is_close = own.is_behind_and_close & (own.other_ahead < 2)
    return own.spells(is_close & other.is_approaching & is_hurried, 5)


def _hooks(own: _Boat, other: _Boat) -> Spans:
    is_to_leeward = own.same_tack & _within(own.other_to_leeward, -1.6, 0)
    for first, last in own.spells(own.in_prestart & is_to_leeward & (abs(own.other_ahead) < 1), 3):
        came_from_astern = own.is_behind_and_close[own.after(first, -8) : first + 1].any()
        angles_deg = own.angle_deg[first : last + 1]
        if came_from_astern and angles_deg[0] - angles_deg.min() > 15:
            yield first, last


def _shut_outs(own: _Boat, other: _Boat) -> Spans:
    """She starts by the committee boat, and the boat that was to windward of her has to wait."""
    if (row := own.started) is None or not kind_of(own.race.scenario).knows_the_start_line:
        return
    committee_m = as_place(own.race.course.lines[0].ends_m[1])
    is_by_it = abs(places_of(own.states[row]) - committee_m) < 2 * own.settings.length_m
    was_barging = own.same_tack & _within(own.other_to_leeward, -2.5, 0) & (own.apart < 2.5)
    was_barging &= (own.states["tack"] == Tack.STARBOARD) & (own.other_ahead > -1)
    rows = own.after(row, -15) + np.flatnonzero(was_barging[own.after(row, -15) : row])
    if is_by_it and len(rows) and not other.legs[own.after(row, 5)]:
        yield int(rows[0]), row


def _split_starts(own: _Boat, other: _Boat) -> Spans:
    """It is put down to the boat on port."""
    if (mine := own.started) is not None and (theirs := other.started) is not None:
        first, last = sorted((mine, theirs))
        is_on_port = own.states["tack"][mine] == own.states["tack"][last] == Tack.PORT
        is_split = other.states["tack"][theirs] == other.states["tack"][last] == Tack.STARBOARD
        if is_on_port and is_split and last <= own.after(first, _ANSWERS_S):
            yield first, last


def _tacks_to_join(own: _Boat) -> Spans:
    """From before a tack onto the other boat's tack, until it has settled."""
    for row in own.tacks.tolist():
        before, settled = own.after(row, -_SETTLES_S), own.after(row, _SETTLES_S)
        if own.on_a_beat[before] and not own.same_tack[before] and own.same_tack[row:settled].all():
            yield before, settled


def _lee_bows(own: _Boat, other: _Boat) -> Spans:
    is_under = _within(own.other_to_leeward, -2, 0) & _within(own.other_ahead, -2.5, 0.2)
    return (span for span in _tacks_to_join(own) if is_under[span[1]])


def _slam_dunks(own: _Boat, other: _Boat) -> Spans:
    is_over = _within(own.other_to_leeward, 0, 2.5) & _within(own.other_ahead, -2.5, 0.5)
    return (span for span in _tacks_to_join(own) if is_over[span[1]])


def _is_covering(own: _Boat) -> Bools:
    return np.asarray(own.on_a_beat & own.same_tack & (own.lead_to_windward > 0.5))


def _tight_covers(own: _Boat, other: _Boat) -> Spans:
    return own.spells(_is_covering(own) & (other.bad_air > _BAD_AIR), 12, _ANSWERS_S)


def _loose_covers(own: _Boat, other: _Boat) -> Spans:
    """The leader tacks to stay with the other boat, which keeps clear air."""
    joined = [settled for _, settled in _tacks_to_join(own)]
    for first, last in own.spells(_is_covering(own) & (own.apart < 12), 20):
        has_joined = any(first <= row <= own.after(first, _ANSWERS_S) for row in joined)
        is_clear = np.mean(other.bad_air[first:last] > _BAD_AIR) < 0.2
        if has_joined and is_clear and np.any(own.tacks > last):  # or it was only her layline
            yield first, last


def _tacking_duels(own: _Boat, other: _Boat) -> Spans:
    """The boat behind tacks three times or more, and each is answered."""

    def is_answered(row: int) -> bool:
        answers = _within(other.times_s[other.tacks] - own.times_s[row], -_SETTLES_S, _ANSWERS_S)
        return bool(own.on_a_beat[row] and own.lead_to_windward[row] < 0 and answers.any())

    answered: Integers = np.array([*filter(is_answered, own.tacks.tolist())], np.int64)
    for run in runs_of(answered, own.times_s, 3 * _ANSWERS_S):
        if len(run) >= 3:
            yield int(run[0]), own.after(run[-1], _SETTLES_S)


def _dial_downs(own: _Boat, other: _Boat) -> Spans:
    is_crossing = own.on_a_beat & ~own.same_tack & (own.states["tack"] == Tack.STARBOARD)
    are_low = np.minimum(*(it.angle_deg - it.settings.beat_deg for it in (own, other))) > 10
    is_meant = own.states["helm"] == HelmState.BY_HAND
    return own.spells(is_crossing & are_low & is_meant & (own.apart < 5) & (own.other_ahead > 0), 1)


def _blankets(own: _Boat, other: _Boat) -> Spans:
    is_astern = own.downwind & (own.lead_to_windward > 0)
    return own.spells(is_astern & (other.bad_air > _BAD_AIR), 8, _ANSWERS_S)


def _rolls(own: _Boat, other: _Boat) -> Spans:
    is_to_windward = own.downwind & own.same_tack & _within(own.other_to_leeward, 0, 3.5)
    for first, last in own.spells(is_to_windward & own.is_aligned, 5):
        ahead = own.other_ahead[first : last + 1]
        if len(passed := np.flatnonzero((ahead < -0.5) & (np.maximum.accumulate(ahead) > 0.5))):
            yield first + int(np.flatnonzero(ahead[: passed[0]] > 0.5)[-1]), first + int(passed[0])


def _penalties_carried(own: _Boat, other: _Boat) -> Spans:
    if not own.race.course.has_legs:
        return iter(())
    return own.spells((own.legs > 0) & (own.states["penalties_owed"] > 0), 45)


_PATTERNS: dict[Pattern, Callable[[_Boat, _Boat], Spans]] = {
    "dial-up": _dial_ups,
    "circling": _circling,
    "tailing": _tailing,
    "leading back": _leading_back,
    "pushing": _pushing,
    "hook": _hooks,
    "shut-out": _shut_outs,
    "split start": _split_starts,
    "lee-bow": _lee_bows,
    "slam dunk": _slam_dunks,
    "tight cover": _tight_covers,
    "loose cover": _loose_covers,
    "tacking duel": _tacking_duels,
    "dial-down": _dial_downs,
    "blanket": _blankets,
    "roll": _rolls,
    "penalty carried": _penalties_carried,
}
