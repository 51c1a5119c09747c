"""What an import read, what it guessed and how surely, for the user to check."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from racesim.engine.kind import kind_of
from racesim.formats.units import KNOT_MPS
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import clock, mark_names
from racesim.scenario.real import DEAD_RUN_DEG, RealScenario, as_real
from racesim.tracks.finding import Found, Known
from racesim.tracks.importing import Imported
from racesim.tracks.route import LAST_SHARED_MARK
from racesim.tracks.trails import spells

_GOOD_TACKS = 4


def facts(imported: Imported, known: Known) -> dict[str, Any]:
    """What `--json` prints."""
    race, found, real = imported.race, imported.found, _real(imported)
    boats = slice(len(found.trails))
    return {
        "boats": [_boat_facts(imported, seat) for seat in range(len(found.trails))],
        "gun": real.gun,
        "wind_from_deg": round(found.chart.up_deg, 1) % 360,
        "shifts_from": imported.wind_is_from,
        "marks": _marks_deg(imported),
        "legs": [leg.kind for leg in real.legs[1:]],
        "roundings_s": (race.result.roundings_s or ())[boats],
        "finishes_s": [round(row - found.route.gun, 1) for row in found.route.finish],
        "tacks": race.tacks[boats],
        "gybes": (race.result.gybes or ())[boats],
        "length_m": real.boat.a.length_m,
        "guessed": [it.what for it in findings(imported, known) if ": --" in it.how_surely],
        "limits": real.limits,
        "warnings": warnings(imported),
    }


def tracks_read(imported: Imported) -> Iterator[str]:
    found = imported.found
    for name, fixes, trail in zip("AB", found.fixes, found.trails, strict=False):
        span = " to ".join(map(found.clock.shown, fixes.times_s[[0, -1]]))
        read = (
            f"{fixes.format}, {len(fixes.times_s):,} fixes {trail.interval_s:.2g} s apart, {span}"
        )
        yield f"{name} is {fixes.name}: {read}" + ", with wind" * bool(fixes.wind)


class Finding(NamedTuple):
    what: str
    found: str
    how_surely: str


def findings(imported: Imported, known: Known) -> Iterator[Finding]:
    found, real = imported.found, as_real(imported.race.scenario)
    gun_is = "a guess, within a minute or so: --gun" if found.gun_is_from == "guessed" else ""
    yield Finding("gun", real.gun, gun_is or found.gun_is_from)
    yield Finding(
        "wind", f"from {found.chart.up_deg:03.0f}°", _how_sure_of_the_wind(imported, known)
    )
    yield from _of_the_course(found, real, known)
    length_is = "the polar" if known.polar else "a guess, by her speed: --length"
    yield Finding("length", f"{real.boat.a.length_m:g} m", "given" if known.length_m else length_is)
    for seat in range(len(found.trails)):
        yield from _of_a_boat(imported, Seat(seat), known)


def _of_the_course(found: Found, real: RealScenario, known: Known) -> Iterator[Finding]:
    def times(rows: Sequence[float]) -> str:
        return ", ".join(
            f"{Seat(n).name} {clock(row - found.route.gun)}" for n, row in enumerate(rows)
        )

    who = "both" if len(found.trails) > 1 else "she"
    marks_are = "given" if known.marks else f"where {who} turned: --mark"
    yield Finding("course", ", ".join(leg.kind for leg in real.legs[1:]), marks_are)
    for name, leg, rows in zip(
        mark_names(kind_of(real).course), real.legs[1:], found.route.roundings, strict=False
    ):
        side = "" if leg.ends_at == "gate" else f", left to {leg.ends_at}"
        yield Finding(name, times(rows) + side, marks_are.removesuffix(": --mark"))
    finish_is = "given" if known.finish else f"a guess, {found.route.finish_is}: --finish"
    yield Finding("finish", times(found.route.finish), finish_is)


def _of_a_boat(imported: Imported, seat: Seat, known: Known) -> Iterator[Finding]:
    it, result = imported.performances[seat], imported.race.result
    beats = f"beats {it.beat_mps / KNOT_MPS:.1f} kn at {it.beat_deg:.0f}°"
    runs = f"runs {it.run_mps / KNOT_MPS:.1f} kn at {it.run_deg:.0f}°"
    speeds_are = "over the ground" + "; the polar is used" * bool(known.polar)
    yield Finding(f"{seat.name}'s speed", f"{beats}, {runs}", speeds_are)
    turns = f"tacks {result.tacks[seat]}, gybes {(result.gybes or (0, 0))[seat]}"
    if (lost_m := imported.tack_losses_m[seat]) is not None:
        turns += f"; a tack loses {lost_m:z.1f} m"
    yield Finding(f"{seat.name}'s turns", turns, "counted from her start")


def warnings(imported: Imported) -> list[str]:
    found, real, told = imported.found, _real(imported), list(imported.warnings)
    far_m = math.dist(*real.legs[-1].points_m)
    for fixes, trail, finish in zip(found.fixes, found.trails, found.route.finish, strict=True):
        skips = (f"skipped {count:,} {why}" for why, count in fixes.notes.skipped.items())
        hers = [*sorted(fixes.notes.assumed), *skips]
        last = trail.last_known
        if gaps := spells(~trail.is_known[found.route.gun : min(math.ceil(finish), last)]):
            longest_s = max(gap.stop - gap.start for gap in gaps)
            hers.append(f"gaps, crossed in a straight line: {len(gaps)}, the longest {longest_s} s")
        if finish > last + 1 or abs(trail.at(finish) - found.route.finish_m) > far_m:
            hers.append("her track does not reach the finish, so her time there is an estimate")
        told += [f"{fixes.name}: {words}" for words in hers]
    if found.route.finish_is == LAST_SHARED_MARK:
        told.append(f"one boat did not sail the whole course, so the race ends {LAST_SHARED_MARK}")
    elif found.route.finish_is != "as given":
        at = found.clock.shown(found.clock_s[0] + min(found.route.finish))
        told.append(f"the finish is a guess, {at}; if the last leg is wrong, give --finish")
    if found.gun_is_from == "guessed":
        told.append(f"the gun is a guess, {real.gun}; if you know it, give --gun")
    if any(it.run_deg > DEAD_RUN_DEG for it in imported.performances):
        told.append(
            "the runs were sailed nearly dead downwind, where a track hides gybes and shifts"
        )
    return told + [f"the skipper cannot judge this race: {limit}" for limit in real.limits]


def _real(imported: Imported) -> RealScenario:
    return as_real(imported.race.scenario)


def _marks_deg(imported: Imported) -> list[list[float]]:
    places_m = dict.fromkeys(
        complex(*it.position_m[::-1]) for it in kind_of(_real(imported)).course.marks
    )
    degrees = np.transpose(imported.found.chart.degrees(list(places_m))).round(6)
    return list(map(list, degrees.tolist()))


def _boat_facts(imported: Imported, seat: int) -> dict[str, Any]:
    fixes, it = imported.found.fixes[seat], imported.performances[seat]
    lost_m = imported.tack_losses_m[seat]
    return {
        "boat": SEAT_NAMES[seat],
        "name": fixes.name,
        "format": fixes.format,
        "fixes": len(fixes.times_s),
        "beat_deg": round(it.beat_deg, 1),
        "beat_mps": round(it.beat_mps, 2),
        "run_deg": round(it.run_deg, 1),
        "run_mps": round(it.run_mps, 2),
        "tack_loss_m": None if lost_m is None else round(lost_m, 1),
    }


def _how_sure_of_the_wind(imported: Imported, known: Known) -> str:
    if known.wind_from_deg is not None:
        return "given"
    if imported.wind_is_from == "instruments":
        return "the instruments"
    tacks = sum(imported.race.tacks[: len(imported.found.trails)])
    is_skewed = any("tide" in it or "reach" in it for it in _real(imported).limits)
    if tacks >= _GOOD_TACKS and not is_skewed:
        return f"within about 5°, from {tacks} tacks: --wind-from"
    return f"rough, from {tacks} tacks: --wind-from"
