"""One true wind, from all the ways in which a log gives it."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from racesim.angles import wrapped_deg
from racesim.formats.logs.instruments.choosing import Candidate, best_first, choice_told
from racesim.formats.logs.instruments.gauges import WIND_SPEED_FOR, Gauge
from racesim.formats.logs.instruments.panel import Panel
from racesim.formats.logs.instruments.true_wind import Wind, wind_by
from racesim.formats.logs.wind_log import Notes, Readings

Winds = list[Candidate[Wind]]
_Number = TypeVar("_Number", bound=np.generic)

# Damping alone sets single readings apart, so their mean is held to a closer limit than they are.
_AGREE_ON_THE_MEAN_DEG, _AGREE_ONE_BY_ONE_DEG = 5.0, 15.0
_ROUGHLY_AGREE_DEG = 25.0
_FEWEST_TO_COMPARE = 5


def winds_of(panel: Panel, notes: Notes) -> Winds:
    """The best first. If there is none, `notes` are told why."""
    winds = [wind_by(vane, panel) for gauge in WIND_SPEED_FOR for vane in panel.sources[gauge]]
    if usable := [each for each in winds if len(each.source.places)]:
        return best_first(_finest_first(usable))
    for each in winds:
        notes.skipped += each.source.workings.notes.skipped
    return []


def cross_checked(winds: Winds, panel: Panel, notes: Notes) -> Winds:
    """A stated direction is only worked out from the wind angle and the heading, and some devices
    do that wrongly. So if those contradict it, they are put first."""
    stated = winds[0]
    witnesses = [
        each
        for each in winds
        if each.source.gauge is not Gauge.WIND_DIRECTION and 2 * each.covered_s > stated.covered_s
    ]
    if stated.source.gauge is not Gauge.WIND_DIRECTION or not witnesses:
        return winds
    witness = witnesses[0]
    if (apart_deg := _contradiction_deg(stated.source, witness.source, panel)) is None:
        return winds
    by_compass = any(each.feed.gauge is Gauge.HEADING for each in witness.source.workings.sources)
    is_trusted = by_compass and witness.stuck_parts <= stated.stuck_parts
    notes.assumed.add(
        f"{stated.name} contradicts the wind angle in {witness.name} and the heading, by"
        f" {apart_deg:.0f}°; "
        + ("those are trusted" if is_trusted else "it is kept, as one of those is stuck or missing")
    )
    return witnesses if is_trusted else winds


def readings_of(winds: Winds, panel: Panel, notes: Notes) -> Readings:
    """By the first, and by any other that only begins when it has ended, or the reverse."""
    best, *others = winds
    parts, passed_over = [best.source], []
    for other in others:
        is_stuck = other.stuck_parts > best.stuck_parts
        is_alike = other.source.gauge is best.source.gauge
        if is_alike and not is_stuck and not any(_overlap(other.source, each) for each in parts):
            parts.append(other.source)
            if _are_two_devices(other.source, best.source):
                notes.assumed.add(f"{other.name} stands in where {best.name} is silent")
        elif is_stuck or (is_alike and _are_two_devices(other.source, best.source)):
            passed_over.append(other)
    if passed_over:
        notes.assumed.add(choice_told("wind", best, passed_over))
    names = [source.name for part in parts for source in part.workings.sources]
    parts.sort(key=lambda part: int(part.places[0]))
    return Readings(
        ", ".join(dict.fromkeys([panel.timeline.name, *names])),
        panel.timeline.at(_joined([part.places for part in parts])),
        _joined([part.directions_deg for part in parts]),
        _joined([part.speeds_kn for part in parts]),
        sum((part.workings.notes for part in parts), Notes()) + notes,
    )


def _finest_first(winds: Winds) -> Winds:
    """One with half as many readings as another ranks after it, up to a reading a second."""
    counts = [min(len(each.source.places), each.covered_s) for each in winds]
    return [
        each._replace(rank=(2 * count <= max(counts), *each.rank))
        for each, count in zip(winds, counts, strict=True)
    ]


def _contradiction_deg(stated: Wind, witness: Wind, panel: Panel) -> float | None:
    """How far apart they are, if that is too far."""
    directions = replace(stated.vane, places=stated.places, values=stated.directions_deg)
    apart_deg = wrapped_deg(witness.directions_deg - panel.latest(directions, witness.places))
    if len(apart_deg := apart_deg[~np.isnan(apart_deg)]) < _FEWEST_TO_COMPARE:
        return None
    mean_deg = abs(float(np.angle(np.exp(1j * np.radians(apart_deg)).sum(), deg=True)))
    typical_deg = float(np.median(np.abs(apart_deg)))
    if _is_rough(stated, witness):
        return typical_deg if typical_deg > _ROUGHLY_AGREE_DEG else None
    agree = mean_deg <= _AGREE_ON_THE_MEAN_DEG and typical_deg <= _AGREE_ONE_BY_ONE_DEG
    return None if agree else max(mean_deg, typical_deg)


def _is_rough(stated: Wind, witness: Wind) -> bool:
    """Whether leeway, current or an unknown variation could fairly set them apart."""
    feeds = [each.feed for each in witness.workings.sources]
    return any(feed.is_magnetic for feed in feeds) != stated.vane.feed.is_magnetic or any(
        feed.gauge in (Gauge.APPARENT_WIND_ANGLE, Gauge.COURSE) for feed in feeds
    )


def _joined(arrays: list[NDArray[_Number]]) -> NDArray[_Number]:
    return np.concatenate(arrays) if len(arrays) > 1 else arrays[0]  # which spares a copy


def _overlap(one: Wind, other: Wind) -> bool:
    return bool(one.places[0] <= other.places[-1] and other.places[0] <= one.places[-1])


def _are_two_devices(one: Wind, other: Wind) -> bool:
    return (one.vane.device, one.vane.twin) != (other.vane.device, other.vane.twin)
