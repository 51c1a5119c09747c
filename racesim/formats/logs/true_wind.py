"""One true wind from all of a log's vanes: as stated, or from an angle and the boat's motion."""

from dataclasses import dataclass, replace

import numpy as np

from racesim.arrays import Bools
from racesim.formats.logs.panel import Candidate, Panel, Provenance, best_first, covered_s
from racesim.formats.logs.sources import WIND_SPEED_FOR, Gauge, Places, Source
from racesim.formats.logs.wind_log import Notes, Values, WindLog, differences_deg, mean_deg

_UNDER_WAY_KN = 2.0

# Damping alone sets single readings apart, so their mean is held to a closer limit than they are.
_AGREE_ON_THE_MEAN_DEG, _AGREE_ONE_BY_ONE_DEG = 5.0, 15.0
_ROUGHLY_AGREE_DEG = 25.0


@dataclass(eq=False)
class Wind:
    vane: Source
    places: Places
    directions_deg: Values
    speeds_kn: Values
    provenance: Provenance

    @property
    def gauge(self) -> Gauge:
        return self.vane.feed.gauge

    def drop(self, unusable: Bools, why: str) -> None:
        if count := np.count_nonzero(unusable):
            self.provenance.skip(why, count)
            self.places = self.places[~unusable]
            self.directions_deg = self.directions_deg[~unusable]
            self.speeds_kn = self.speeds_kn[~unusable]


Winds = list[Candidate[Wind]]


def winds_of(panel: Panel, notes: Notes) -> Winds:
    """The best first. If there is none, `notes` are told why."""
    winds = [_wind_by(vane, panel) for gauge in WIND_SPEED_FOR for vane in panel.sources[gauge]]
    if usable := [each for each in winds if len(each.source.places)]:
        # A wind with half as many readings as another ranks after it, up to a reading a second.
        counts = [min(len(each.source.places), each.covered_s) for each in usable]
        ranked = zip(usable, (2 * count <= max(counts) for count in counts), strict=True)
        return best_first([it._replace(rank=(is_coarse, *it.rank)) for it, is_coarse in ranked])
    for each in winds:
        notes.skipped += each.source.provenance.skipped
    return []


def cross_checked(winds: Winds, panel: Panel, notes: Notes) -> Winds:
    """A stated direction is only worked out from the wind angle and the heading, and some devices
    do that wrongly. So if those contradict it, they are put first."""
    stated = winds[0]
    angles = [each for each in winds if each.source.gauge is not Gauge.WIND_DIRECTION]
    witnesses = [each for each in angles if 2 * each.covered_s > stated.covered_s]
    if stated.source.gauge is not Gauge.WIND_DIRECTION or not witnesses:
        return winds
    witness = witnesses[0]
    if (apart_deg := _contradiction_deg(stated.source, witness.source, panel)) is None:
        return winds
    by_compass = any(each.feed.gauge is Gauge.HEADING for each in witness.source.provenance.sources)
    is_trusted = by_compass and witness.stuck_parts <= stated.stuck_parts
    notes.assumed.add(
        f"{stated.name} contradicts the wind angle in {witness.name} and the heading, by"
        f" {apart_deg:.0f}°; "
        + ("those are trusted" if is_trusted else "it is kept, as one of those is stuck or missing")
    )
    return witnesses if is_trusted else winds


def log_of(dialect: str, winds: Winds, panel: Panel, notes: Notes) -> WindLog:
    """From the best wind, and from any like it that runs only before it or after it."""
    best, *others = winds
    parts, passed_over = [best.source], []
    for other in others:
        vane, best_vane = other.source.vane, best.source.vane
        is_stuck = other.stuck_parts > best.stuck_parts
        is_alike = other.source.gauge is best.source.gauge
        is_another_device = vane.device + vane.twin != best_vane.device + best_vane.twin
        first, last = other.source.places[[0, -1]]
        overlaps = any(first <= each.places[-1] and each.places[0] <= last for each in parts)
        if is_alike and not is_stuck and not overlaps:
            parts.append(other.source)
            if is_another_device:
                notes.assumed.add(f"{other.name} stands in where {best.name} is silent")
        elif is_stuck or (is_alike and is_another_device):
            passed_over.append(other)
    if passed_over:
        notes.assumed.add(best.chosen_over(passed_over, "wind"))
    names = [source.name for part in parts for source in part.provenance.sources]
    parts.sort(key=lambda part: int(part.places[0]))
    readings = (
        panel.timeline.at(np.concatenate([part.places for part in parts])),
        np.concatenate([part.directions_deg for part in parts]),
        np.concatenate([part.speeds_kn for part in parts]),
    )
    told = Notes(notes.path)
    for each in (*(part.provenance for part in parts), notes):
        told.add(each)
    source = ", ".join(dict.fromkeys([panel.timeline.name, *names]))
    return WindLog(dialect, source, readings, told)


def _wind_by(candidate: Candidate[Source], panel: Panel) -> Candidate[Wind]:
    vane, provenance = candidate.source, Provenance()
    provenance.use(vane)
    speeds_kn, cups_are_stuck = _speeds_kn(vane, panel, provenance)
    # Its directions are from the bow, until the heading is added.
    wind = Wind(vane, vane.places, vane.values, speeds_kn, provenance)
    wind.drop(wind.places < panel.timeline.places[0], f"readings of {vane.name} before any time")
    # Loggers write 0 for both when the masthead is silent.
    wind.drop((wind.directions_deg == 0) & (wind.speeds_kn == 0), "readings of no wind at all")
    if wind.gauge is Gauge.APPARENT_WIND_ANGLE:
        _apparent_to_true(wind, panel)
    if wind.gauge is not Gauge.WIND_DIRECTION:
        wind.directions_deg = wind.directions_deg + _headings_deg(wind.places, panel, provenance)
        wind.drop(np.isnan(wind.directions_deg), f"readings of {vane.name} without a heading")
    rank = (vane.feed.rank, list(WIND_SPEED_FOR).index(wind.gauge))
    lasts_s = covered_s(panel.timeline.at(wind.places))
    return Candidate(wind, vane.name, rank, lasts_s, candidate.stuck_parts + cups_are_stuck)


def _speeds_kn(vane: Source, panel: Panel, provenance: Provenance) -> tuple[Values, int]:
    """From the vane's own message or device, if that gives any; and whether they are stuck."""
    gauge = WIND_SPEED_FOR[vane.feed.gauge]
    on_its_device = [each for each in panel.sources[gauge] if each.source.device == vane.device]
    if not on_its_device:
        return panel.read(gauge, vane.places, provenance), 0
    cups = max(on_its_device, key=lambda each: each.source.feed.label == vane.feed.label)
    provenance.use(cups.source)
    return panel.latest(cups.source, vane.places), cups.stuck_parts


def _apparent_to_true(wind: Wind, panel: Panel) -> None:
    angles_rad = np.radians(wind.directions_deg)
    ahead_kn = wind.speeds_kn * np.cos(angles_rad) - _boat_speeds_kn(wind, panel)
    abeam_kn = wind.speeds_kn * np.sin(angles_rad)
    wind.directions_deg = np.degrees(np.arctan2(abeam_kn, ahead_kn))
    wind.speeds_kn = np.hypot(abeam_kn, ahead_kn)
    wind.drop(np.isnan(ahead_kn), f"readings of {wind.vane.name} without wind and boat speeds")
    wind.provenance.assumed.add("true wind is worked out from apparent wind, with no leeway")


def _boat_speeds_kn(wind: Wind, panel: Panel) -> Values:
    speeds_kn = panel.read(Gauge.BOAT_SPEED, wind.places, wind.provenance)
    ground_kn = panel.read(Gauge.GROUND_SPEED, wind.places, by_gps := Provenance())
    is_fouled = (speeds_kn == 0) & (ground_kn > _UNDER_WAY_KN)
    if (gaps := (np.isnan(speeds_kn) | is_fouled) & ~np.isnan(ground_kn)).any():
        speeds_kn[gaps] = ground_kn[gaps]
        wind.provenance.sources += by_gps.sources
        wind.provenance.add(by_gps)
        wind.provenance.assumed.add("speed over the ground stands in where boat speed is missing")
    return speeds_kn


def _headings_deg(places: Places, panel: Panel, provenance: Provenance) -> Values:
    compasses, courses = panel.sources[Gauge.HEADING], panel.sources[Gauge.COURSE]
    # A speed log that has no compass may fill its headings with zeros.
    has_a_compass = any(each.source.values.any() or not each.stuck_parts for each in compasses)
    if has_a_compass or not courses:
        return panel.read(Gauge.HEADING, places, provenance)
    provenance.assumed.add("course over the ground stands in where the heading is missing")
    return panel.read(Gauge.COURSE, places, provenance)


def _contradiction_deg(stated: Wind, witness: Wind, panel: Panel) -> float | None:
    """How far apart the two winds are, if that is too far."""
    directions = replace(stated.vane, places=stated.places, values=stated.directions_deg)
    apart_deg = differences_deg(panel.latest(directions, witness.places), witness.directions_deg)
    bias_deg = abs(mean_deg(apart_deg))
    typical_deg = float(np.median(np.abs(apart_deg)))
    # Leeway, current or an unknown variation could fairly set them apart.
    feeds = [each.feed for each in witness.provenance.sources]
    lacks_variation = any(feed.is_magnetic for feed in feeds) != stated.vane.feed.is_magnetic
    if lacks_variation or {Gauge.APPARENT_WIND_ANGLE, Gauge.COURSE} & {it.gauge for it in feeds}:
        return typical_deg if typical_deg > _ROUGHLY_AGREE_DEG else None
    agree = bias_deg <= _AGREE_ON_THE_MEAN_DEG and typical_deg <= _AGREE_ONE_BY_ONE_DEG
    return None if agree else max(bias_deg, typical_deg)
