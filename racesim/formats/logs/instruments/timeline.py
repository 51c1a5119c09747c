"""The time at each place in a log, from the best of its clocks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats
from racesim.formats.logs.instruments.choosing import Candidate, best_first, choice_told, covered_s
from racesim.formats.logs.instruments.gauges import Places, Source, batches
from racesim.formats.logs.wind_log import DAY_S, Notes

_ROLLOVER_S = 1024 * 7 * DAY_S  # GPS counts weeks in ten bits
_EARLIEST_DATED_S = 1e8
_AGREE_S, _SILENT_S = 60.0, 2.5
_MOST_TICKS_A_SECOND = 20


class Timeline(NamedTuple):
    name: str
    places: Places
    times_s: Floats

    def at(self, places: Places) -> Floats:
        """The time last given, or before there is any, the first."""
        times_s = np.empty(len(places))
        for batch in batches(len(places)):
            times_s[batch] = self.times_s[latest_at(self.places, places[batch])]
        return times_s


def latest_at(known: Places, places: Places) -> NDArray[np.intp]:
    """For each of `places`, the index of the last of `known` up to it, or else of the first."""
    return known[1:].searchsorted(places, "right")


def unwound(clock: Source, notes: Notes) -> Source:
    """Past midnight if it has no date, and past any jump of an old GPS's date."""
    times_s = clock.values
    if not len(at := np.flatnonzero(np.abs(np.diff(times_s)) > DAY_S / 2)):
        return clock
    steps_s = times_s[at + 1] - times_s[at]
    is_dated = np.minimum(times_s[at], times_s[at + 1]) > _EARLIEST_DATED_S
    periods_s = np.where(is_dated, _ROLLOVER_S, DAY_S)
    jumps_s = periods_s * np.round(steps_s / periods_s)
    jumps_s[np.abs(steps_s - jumps_s) > DAY_S] = 0
    if jumps_s[is_dated].any():
        notes.assumed.add(f"the date in {clock.name} jumps by 1,024 weeks, which is ignored")
    corrections_s = np.zeros(len(times_s))
    corrections_s[at + 1] = jumps_s
    return replace(clock, values=times_s - corrections_s.cumsum(out=corrections_s))


def timeline_of(clocks: list[Source], notes: Notes) -> Timeline:
    """Other clocks keep the time while the best is silent, once they are set by it."""
    best, *others = best_first([_candidate(clock) for clock in clocks])
    timeline, disagreeing = _alone(best.source), []
    for other in others:
        ahead_s = _ahead_s(clock := _alone(other.source), timeline)
        both_are_dated = min(clock.times_s[0], timeline.times_s[0]) > _EARLIEST_DATED_S
        if other.stuck_parts or (ahead_s if both_are_dated else ahead_s % DAY_S):
            disagreeing.append(other)
        if not other.stuck_parts:
            timeline = _filled_in(timeline, clock._replace(times_s=clock.times_s - ahead_s))
    if disagreeing:
        notes.assumed.add(f"the clocks differ: {choice_told('time', best, disagreeing)}")
    return timeline


def _alone(clock: Source) -> Timeline:
    return Timeline(clock.name, clock.places, np.asarray(clock.values, float))


def _candidate(clock: Source) -> Candidate[Source]:
    """The later year is preferred, since a GPS that has rolled over is 19 years behind."""
    times_s = _alone(clock).times_s
    rank = (clock.feed.rank, -(times_s[-1] // (365 * DAY_S)))
    has_stopped = len(times_s) > _MOST_TICKS_A_SECOND and not np.ptp(times_s)
    return Candidate(clock, clock.name, rank, covered_s(times_s), int(has_stopped))


def _ahead_s(clock: Timeline, main: Timeline) -> float:
    """If they never run together, only whole days can be told, and the later follows on."""
    if clock.places[0] > main.places[-1]:
        return float((clock.times_s[0] - main.times_s[-1] + _AGREE_S) // DAY_S * DAY_S)
    if clock.places[-1] < main.places[0]:
        return -float((main.times_s[0] - clock.times_s[-1] + _AGREE_S) // DAY_S * DAY_S)
    # Compared where one has only just spoken, in case either falls silent.
    latest = latest_at(main.places, clock.places)
    is_next = np.diff(latest, prepend=-1) > 0
    ahead_s = float(np.median(clock.times_s[is_next] - main.times_s[latest[is_next]]))
    days_s = DAY_S * round(ahead_s / DAY_S)
    tick_s = np.median(np.diff(clock.times_s)) if len(clock.times_s) > 1 else _AGREE_S
    return days_s if abs(ahead_s - days_s) <= tick_s + 1 else ahead_s


def _filled_in(main: Timeline, other: Timeline) -> Timeline:
    following = main.places.searchsorted(other.places, "right")
    bounds_s = np.concatenate([[-np.inf], main.times_s, [np.inf]])
    before_s, after_s = bounds_s[following], bounds_s[1:][following]
    fits = (before_s <= other.times_s) & (other.times_s <= after_s)
    needed = fits & (after_s - before_s > _SILENT_S)
    return main._replace(
        places=np.insert(main.places, following[needed], other.places[needed]),
        times_s=np.insert(main.times_s, following[needed], other.times_s[needed]),
    )
