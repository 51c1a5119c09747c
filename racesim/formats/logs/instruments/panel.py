"""The instrument panel: what each gauge showed at any place in the log, from its best source."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from racesim.angles import wrapped_deg
from racesim.formats.logs.instruments.choosing import (
    STALE_S,
    Candidate,
    best_first,
    choice_told,
    covered_s,
    is_stuck,
)
from racesim.formats.logs.instruments.gauges import ANGLES, Gauge, Places, Source, batches
from racesim.formats.logs.instruments.timeline import Timeline, latest_at
from racesim.formats.logs.wind_log import Notes, Values

_COMPASSES_AGREE_DEG, _FEWEST_TO_COMPARE = 10.0, 5


@dataclass
class Workings:
    """What went into one way of finding the wind."""

    sources: list[Source] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)

    def use(self, source: Source) -> None:
        self.sources.append(source)
        self.notes.skip(f"readings of {source.name} with no {source.feed.gauge}", source.missing)
        if source.feed.is_magnetic:
            self.notes.assumed.add("directions are magnetic where the log gives no variation")


class Panel:
    def __init__(self, sources: Iterable[Source], timeline: Timeline) -> None:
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

    def read(self, gauge: Gauge, places: Places, workings: Workings) -> Values:
        """NaN where it showed nothing. While the best is silent, one that agrees may stand in."""
        if not self.sources[gauge]:
            return np.full(len(places), np.nan, np.float32)
        best, *others = self.sources[gauge]
        values = self.latest(best.source, places)
        workings.use(best.source)
        passed_over = []
        for other in others:
            spare = self.latest(other.source, places)
            gaps = np.isnan(values) & ~np.isnan(spare)
            if other.stuck_parts > best.stuck_parts or (gauge in ANGLES and _differ(values, spare)):
                passed_over.append(other)
            elif gaps.any():
                values[gaps] = spare[gaps]
                workings.use(other.source)
                workings.notes.assumed.add(f"{other.name} stands in where {best.name} is silent")
            elif other.source.device != best.source.device:
                passed_over.append(other)
        if passed_over:
            workings.notes.assumed.add(choice_told(gauge, best, passed_over))
        return values

    def latest(self, source: Source, places: Places) -> Values:
        """Its last reading at each place, or NaN if that is stale."""
        values = np.empty(len(places), np.float32)
        for batch in batches(len(places)):
            here = places[batch]
            last = latest_at(source.places, here)
            age_s = np.abs(self.timeline.at(here) - self.timeline.at(source.places[last]))
            is_fresh = (source.places[last] <= here) & (age_s <= STALE_S)
            values[batch] = np.where(is_fresh, source.values[last], np.nan)
        return values

    def _candidate(self, source: Source, variation: Source | None) -> Candidate[Source]:
        times_s = self.timeline.at(source.places)
        stuck = is_stuck(times_s, source.values)
        if source.feed.is_magnetic and variation:
            true_deg = source.values + variation.values[latest_at(variation.places, source.places)]
            source = replace(source, feed=source.feed._replace(is_magnetic=False), values=true_deg)
        return Candidate(source, source.name, (source.feed.rank,), covered_s(times_s), int(stuck))


def _differ(one_deg: Values, other_deg: Values) -> bool:
    apart_deg = np.abs(wrapped_deg(other_deg - one_deg))
    apart_deg = apart_deg[~np.isnan(apart_deg)]
    return len(apart_deg) >= _FEWEST_TO_COMPARE and np.median(apart_deg) > _COMPASSES_AGREE_DEG
