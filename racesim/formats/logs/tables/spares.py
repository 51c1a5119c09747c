"""A table's second column of one thing, which is read only if the first is stuck or empty."""

from collections.abc import Sequence

import numpy as np

from racesim.formats.logs.instruments.choosing import is_stuck
from racesim.formats.logs.instruments.gauges import WIND_SPEED_FOR, Source
from racesim.formats.logs.instruments.recording import Recording
from racesim.formats.logs.instruments.timeline import Timeline


def with_needed_spares(firsts: Recording, spares: Recording, timeline: Timeline) -> list[Source]:
    """The panel then chooses between a stuck column and its spare, and says so."""
    sources = list(firsts.take_sources())
    for spare in sorted(spares.take_sources(), key=lambda each: each.feed.rank):
        rivals = [each for each in sources if each.feed.gauge is spare.feed.gauge]
        if _works(spare, timeline) and not any(_works(each, timeline) for each in rivals):
            sources.append(spare)
            firsts.notes.assumed |= spares.notes.assumed
        elif spare.feed.gauge in WIND_SPEED_FOR:
            why = f"rows that give the wind only as {spare.name!r}"
            firsts.notes.skip(why, _readings_alone(spare, rivals))
    return sources


def _works(source: Source, timeline: Timeline) -> bool:
    is_empty = np.isnan(source.values).all()
    return not (is_empty or is_stuck(timeline.at(source.places), source.values))


def _readings_alone(spare: Source, rivals: Sequence[Source]) -> int:
    is_alone = np.ones(len(spare.places), bool)
    for rival in rivals:
        is_alone &= np.isin(spare.places, rival.places, invert=True)
    return int(is_alone.sum())
