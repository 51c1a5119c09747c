"""The instrument panel: the time, and what each gauge showed, at any place in a log.

Each is read from its best source, since to blend two that differ gives what neither said.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from racesim.formats.logs.sources import ANGLES, Gauge, Places, Source
from racesim.formats.logs.wind_log import DAY_S, Notes, Values, differences_deg

_T = TypeVar("_T")

_STALE_S = 10.0  # how long a reading holds good
_MOST_CANDIDATES = 8
_AS_GOOD_COVERAGE = 0.9
_WORTH_WHEN_STUCK = 0.3
_FROZEN_S, _FROZEN_SHARE = 120.0, 0.25
_FEWEST_TO_JUDGE, _MOST_TO_JUDGE = 3, 200_000

_ROLLOVER_S = 1024 * 7 * DAY_S  # GPS counts weeks in ten bits
_EARLIEST_DATED_S = 1e8
_CLOCKS_AGREE_S, _CLOCK_SILENT_S = 60.0, 2.5
_MOST_TICKS_A_SECOND = 20

_COMPASSES_AGREE_DEG = 10.0


class Candidate(NamedTuple, Generic[_T]):
    source: _T
    name: str
    rank: tuple[float, ...]
    covered_s: float
    stuck_parts: int = 0
    """A masthead unit has two: the vane and the cups."""

    @property
    def worth_s(self) -> float:
        return self.covered_s * _WORTH_WHEN_STUCK**self.stuck_parts

    def chosen_over(self, others: Sequence["Candidate[_T]"], what: str) -> str:
        names = (it.name + " (stuck)" * (it.stuck_parts > self.stuck_parts) for it in others)
        return f"the {what} is read from {self.name}, and not from {' or '.join(names)}"


def best_first(candidates: Sequence[Candidate[_T]]) -> list[Candidate[_T]]:
    """Of those that work for nearly as long as any does, by rank and then as they were given."""
    enough_s = _AS_GOOD_COVERAGE * max((each.worth_s for each in candidates), default=0)
    ranked = sorted(candidates, key=lambda each: (-min(each.worth_s, enough_s), each.rank))
    return ranked[:_MOST_CANDIDATES]


def covered_s(times_s: Values) -> float:
    """For how long there is a fresh reading, however often they come."""
    return _STALE_S + float(np.abs(np.diff(times_s)).clip(max=_STALE_S).sum())


def is_stuck(times_s: Values, values: Values) -> bool:
    """Whether a source gives one value throughout, or for minutes on end in much of the log."""
    if len(values) < _FEWEST_TO_JUDGE:
        return False
    sample = slice(None, None, 1 + len(values) // _MOST_TO_JUDGE)
    times_s, values = times_s[sample], values[sample]
    changes = values[1:] != values[:-1]
    firsts_s, lasts_s = times_s[np.append(True, changes)], times_s[np.append(changes, True)]
    held_s = np.abs(lasts_s - firsts_s)
    frozen_s = held_s[held_s >= _FROZEN_S].sum()
    return bool(not changes.any() or frozen_s > _FROZEN_SHARE * np.ptp(times_s))


def unwrapped_clock(clock: Source, notes: Notes) -> Source:
    """The clock carried on past midnight if it has no date, and past an old GPS's rollover."""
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


def timeline_of(clocks: list[Source], notes: Notes) -> Source:
    """Other clocks keep the time while the best is silent, once they are set by it."""
    best, *others = best_first([_candidate(clock) for clock in clocks])
    timeline, disagreeing = best.source, []
    for other in others:
        ahead_s = _ahead_s(clock := other.source, timeline)
        both_are_dated = min(clock.values[0], timeline.values[0]) > _EARLIEST_DATED_S
        if other.stuck_parts or (ahead_s if both_are_dated else ahead_s % DAY_S):
            disagreeing.append(other)
        if not other.stuck_parts:
            timeline = _filled_in(timeline, replace(clock, values=clock.values - ahead_s))
    if disagreeing:
        notes.assumed.add(f"the clocks differ: {best.chosen_over(disagreeing, 'time')}")
    return timeline


def _candidate(clock: Source) -> Candidate[Source]:
    """The later year is preferred, since a GPS that has rolled over is 19 years behind."""
    times_s = clock.values
    rank = (clock.feed.rank, -(times_s[-1] // (365 * DAY_S)))
    has_stopped = len(times_s) > _MOST_TICKS_A_SECOND and not np.ptp(times_s)
    return Candidate(clock, clock.name, rank, covered_s(times_s), int(has_stopped))


def _ahead_s(clock: Source, main: Source) -> float:
    """Of two clocks that never run together, only whole days can be told: the later follows on."""
    if clock.places[0] > main.places[-1]:
        return float((clock.values[0] - main.values[-1] + _CLOCKS_AGREE_S) // DAY_S * DAY_S)
    if clock.places[-1] < main.places[0]:
        return -float((main.values[0] - clock.values[-1] + _CLOCKS_AGREE_S) // DAY_S * DAY_S)
    # Compared where one has only just spoken, in case either falls silent.
    latest = main.last_at(clock.places)
    is_next = np.diff(latest, prepend=-1) > 0
    ahead_s = float(np.median(clock.values[is_next] - main.values[latest[is_next]]))
    days_s = DAY_S * round(ahead_s / DAY_S)
    tick_s = np.median(np.diff(clock.values)) if len(clock.values) > 1 else _CLOCKS_AGREE_S
    return days_s if abs(ahead_s - days_s) <= tick_s + 1 else ahead_s


def _filled_in(main: Source, other: Source) -> Source:
    following = main.places.searchsorted(other.places, "right")
    bounds_s = np.concatenate([[-np.inf], main.values, [np.inf]])
    before_s, after_s = bounds_s[following], bounds_s[1:][following]
    fits = (before_s <= other.values) & (other.values <= after_s)
    needed = fits & (after_s - before_s > _CLOCK_SILENT_S)
    places = np.insert(main.places, following[needed], other.places[needed])
    values = np.insert(main.values, following[needed], other.values[needed])
    return replace(main, places=places, values=values)


@dataclass
class Provenance(Notes):
    """What went into one way of finding the wind."""

    sources: list[Source] = field(default_factory=list)

    def use(self, source: Source) -> None:
        self.sources.append(source)
        self.skip(f"readings of {source.name} with no {source.feed.gauge}", source.missing)
        if source.feed.is_magnetic:
            self.assumed.add("directions are magnetic where the log gives no variation")


class Panel:
    def __init__(self, sources: Iterable[Source], timeline: Source) -> None:
        self.timeline = timeline
        by_gauge: dict[Gauge, list[Source]] = {gauge: [] for gauge in Gauge}
        for source in sources:
            if source.feed.gauge is Gauge.VARIATION:
                source = source.only(source.values != 0)  # which is often only a placeholder
            if not np.isnan(source.values).all():
                by_gauge[source.feed.gauge].append(source)
        variation = max(by_gauge[Gauge.VARIATION], key=lambda each: len(each.places), default=None)
        self.sources = {
            gauge: best_first([self._candidate(each, variation) for each in rivals])
            for gauge, rivals in by_gauge.items()
        }

    def read(self, gauge: Gauge, places: Places, provenance: Provenance) -> Values:
        """NaN where the gauge showed nothing. A source that agrees fills the best one's gaps."""
        if not self.sources[gauge]:
            return np.full(len(places), np.nan, np.float32)
        best, *others = self.sources[gauge]
        values = self.latest(best.source, places)
        provenance.use(best.source)
        passed_over = []
        for other in others:
            spare = self.latest(other.source, places)
            gaps = np.isnan(values) & ~np.isnan(spare)
            apart_deg = np.median(np.abs(differences_deg(values, spare))) if gauge in ANGLES else 0
            if other.stuck_parts > best.stuck_parts or apart_deg > _COMPASSES_AGREE_DEG:
                passed_over.append(other)
            elif gaps.any():
                values[gaps] = spare[gaps]
                provenance.use(other.source)
                provenance.assumed.add(f"{other.name} stands in where {best.name} is silent")
            elif other.source.device != best.source.device:
                passed_over.append(other)
        if passed_over:
            provenance.assumed.add(best.chosen_over(passed_over, gauge))
        return values

    def latest(self, source: Source, places: Places) -> Values:
        """The source's last reading at each place, or NaN if that is stale."""
        last = source.last_at(places)
        age_s = np.abs(self.timeline.at(places) - self.timeline.at(source.places[last]))
        is_fresh = (source.places[last] <= places) & (age_s <= _STALE_S)
        return np.where(is_fresh, source.values[last], np.nan)

    def _candidate(self, source: Source, variation: Source | None) -> Candidate[Source]:
        times_s = self.timeline.at(source.places)
        stuck = is_stuck(times_s, source.values)
        if source.feed.is_magnetic and variation:
            true_deg = source.values + variation.at(source.places)
            source = replace(source, feed=source.feed._replace(is_magnetic=False), values=true_deg)
        return Candidate(source, source.name, (source.feed.rank,), covered_s(times_s), int(stuck))
