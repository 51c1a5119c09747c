"""What an import read, what it guessed and how surely, told and drawn for the user to check."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator
from msgspec import to_builtins

from racesim.engine.course import Mark, as_place
from racesim.engine.kind import kind_of
from racesim.formats.units import KNOT_MPS
from racesim.pages import png_of
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.plots import plot_course
from racesim.replay.wording import clock, doubts_in_words, gun_s, mark_names, race_clock
from racesim.scenario.real import DEAD_RUN_DEG
from racesim.tracks.finding import Known
from racesim.tracks.importing import Imported
from racesim.tracks.losses import turn_rows
from racesim.tracks.trails import spells

_GOOD_TACKS = 4
_GUNS = {"given": "given", "timer": "the start timer", "guess": "a guess"}
_CURRENTS = {
    "log": "the instruments",
    "compass": "rough, from the compass",
    "tracks": "rough, as one tack was faster; any along the wind is unseen",
}
_FINISHES = {
    "given": "as given",
    "start": "level with the start",
    "stop": "where the sailing stopped",
    "shared mark": "at the last mark that both rounded",
}

_GREY, _AROUND_S = "#68727d", 900
_TICKS_MIN = (1, 2, 5, 10, 15, 30, 60)


class Reading(NamedTuple):
    what: str
    found: str
    how_surely: str
    option: str | None = None
    """If it was guessed, the option that would give it."""


def facts(imported: Imported, known: Known) -> dict[str, Any]:
    """What `--json` prints."""
    race, found = imported.race, imported.found
    boats = slice(len(found.trails))
    marks_m = dict.fromkeys(as_place(it.position_m) for it in race.course.marks)
    return {
        "boats": [_boat_facts(imported, seat) for seat in range(len(found.trails))],
        "gun": found.gun,
        "wind_from_deg": round(found.chart.up_deg, 1) % 360,
        "shifts_from": imported.wind_is_from,
        "current": _current_facts(imported),
        "marks": np.transpose(found.chart.degrees(list(marks_m))).round(6).tolist(),
        "legs": [leg.kind for leg in race.course.legs[1:]],
        "roundings_s": (race.result.roundings_s or ())[boats],
        "finishes_s": [round(row - found.route.gun, 1) for row in found.route.finish],
        "tacks": race.tacks[boats],
        "gybes": (race.result.gybes or ())[boats],
        "length_m": race.scenario.boat.a.length_m,
        "guessed": [it.what for it in _readings(imported, known) if it.option],
        "limits": tuple(limit.words for limit in imported.limits),
        "doubts": to_builtins(list(found.doubts)),
        "warnings": [*map(str, found.doubts), *warnings(imported)],
    }


def tracks_read(imported: Imported) -> Iterator[str]:
    found = imported.found
    for name, fixes, trail in zip("AB", found.fixes, found.trails, strict=False):
        span = " to ".join(map(found.clock.shown, fixes.times_s[[0, -1]]))
        read = f"{len(fixes.times_s):,} fixes {trail.interval_s:.2g} s apart"
        with_wind = ", with wind" if fixes.wind else ""
        yield f"{name} is {fixes.name}: {fixes.format}, {read}, {span}{with_wind}"


def table_rows(imported: Imported, known: Known) -> Iterator[tuple[str, str, str]]:
    """Each row rests on those above it."""
    doubted, is_unsure = {it.option for it in imported.found.doubts}, False
    for what, found, how_surely, option in _readings(imported, known):
        if option in doubted:
            how_surely, is_unsure = "in doubt", True
        elif is_unsure and how_surely not in ("given", "the polar", "the instruments"):
            how_surely += ", if the above is right"
        yield what, found, f"{how_surely}: {option}" if option else how_surely


def _readings(imported: Imported, known: Known) -> Iterator[Reading]:
    found = imported.found
    gun_option = "--gun" if found.gun_is_from == "guess" else None
    yield Reading("gun", found.gun, _GUNS[found.gun_is_from], gun_option)
    yield Reading("wind", f"from {found.chart.up_deg:03.0f}°", *_wind_is(imported, known))
    if current := _current_facts(imported):
        flows = f"{current['mps'] / KNOT_MPS:.1f} kn toward {current['toward_deg']:03.0f}°"
        yield Reading("current", flows, _CURRENTS[current["from"]])
    if found.line_m:
        length = f"{abs(found.line_m[1] - found.line_m[0]):,.0f} m long"
        yield Reading("start line", length, "given" if known.line else "the instruments")
    yield from _of_the_course(imported, known)
    length_is = ("the polar", None) if known.polar else ("a guess, by her speed", "--length")
    length = f"{imported.race.scenario.boat.a.length_m:g} m"
    yield Reading("length", length, *(("given", None) if known.length_m else length_is))
    for seat in range(len(found.trails)):
        yield from _of_a_boat(imported, Seat(seat), known)


def _of_the_course(imported: Imported, known: Known) -> Iterator[Reading]:
    course, route = imported.race.course, imported.found.route

    def times(rows: Sequence[float]) -> str:
        return ", ".join(f"{Seat(n).name} {clock(row - route.gun)}" for n, row in enumerate(rows))

    who, legs = "both" if len(imported.found.trails) > 1 else "she", course.legs[1:]
    marks_are, option = ("given", None) if known.marks else (f"where {who} turned", "--mark")
    yield Reading("course", ", ".join(leg.kind for leg in legs), marks_are, option)
    for name, (_, end), rows in zip(mark_names(course), legs, route.roundings, strict=False):
        side = isinstance(end, Mark) and ("starboard" if end.berth_m > 0 else "port")
        yield Reading(name, times(rows) + (f", left to {side}" if side else ""), marks_are)
    guess = (f"a guess, {_FINISHES[route.finish_is_from]}", "--finish")
    yield Reading("finish", times(route.finish), *(("given", None) if known.finish else guess))


def _of_a_boat(imported: Imported, seat: Seat, known: Known) -> Iterator[Reading]:
    it, result = imported.performances[seat], imported.race.result
    beats = f"beats {it.beat_mps / KNOT_MPS:.1f} kn at {it.beat_deg:.0f}°"
    runs = f"runs {it.run_mps / KNOT_MPS:.1f} kn at {it.run_deg:.0f}°"
    speeds_are = _speeds_are(imported) + "; the polar is used" * bool(known.polar)
    yield Reading(f"{seat.name}'s speed", f"{beats}, {runs}", speeds_are)
    turns = f"tacks {result.tacks[seat]}, gybes {(result.gybes or (0, 0))[seat]}"
    if (lost_m := imported.tack_losses_m[seat]) is not None:
        turns += f"; a tack loses {lost_m:z.1f} m"
    counted = "a dead run hides gybes" if it.run_deg > DEAD_RUN_DEG else "counted from her start"
    yield Reading(f"{seat.name}'s turns", turns, counted)


def warnings(imported: Imported) -> list[str]:
    """Besides the doubts."""
    found, told = imported.found, list(imported.warnings)
    far_m = math.dist(*imported.race.course.lines[-1].ends_m)
    for fixes, trail, finish in zip(found.fixes, found.trails, found.route.finish, strict=True):
        skips = (f"skipped {count:,} {why}" for why, count in fixes.notes.skipped.items())
        notes = [*sorted(fixes.notes.assumed), *skips]
        last = trail.last_known
        if gaps := spells(~trail.is_known[found.route.gun : min(math.ceil(finish), last)]):
            longest_s = max(gap.stop - gap.start for gap in gaps)
            notes.append(
                f"gaps, crossed in a straight line: {len(gaps)}, the longest {longest_s} s"
            )
        if finish > last + 1 or abs(trail.at(finish) - found.route.finish_m) > far_m:
            notes.append("her track does not reach the finish, so her time there is an estimate")
        told += [f"{fixes.name}: {words}" for words in notes]
    if (seat := found.route.retired) is not None:
        told.append(
            f"{found.fixes[seat].name} retired, or her track ends: she did not sail the whole"
            f" course, so both are timed {_FINISHES['shared mark']}"
        )
    return told + [f"the skipper cannot judge this race: {it.words}" for it in imported.limits]


def _current_facts(imported: Imported) -> dict[str, Any] | None:
    if not (current_mps := imported.found.trails[0].current_mps):
        return None
    return {
        "mps": round(abs(current_mps), 2),
        "toward_deg": round(imported.found.chart.up_deg + np.angle(current_mps, deg=True)) % 360,
        "from": imported.current_is_from,
    }


def _speeds_are(imported: Imported) -> str:
    return "through the water" if imported.found.trails[0].current_mps else "over the ground"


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


def _wind_is(imported: Imported, known: Known) -> tuple[str, str | None]:
    if known.wind_from_deg is not None:
        return "given", None
    if imported.wind_is_from == "instruments":
        return "the instruments", None
    tacks = sum(imported.race.tacks[: len(imported.found.trails)])
    is_sure = tacks >= _GOOD_TACKS and not any(it.skews_the_wind for it in imported.limits)
    return f"{'within about 5°' if is_sure else 'rough'}, from {tacks} tacks", "--wind-from"


def draw_import(imported: Imported) -> bytes:
    """As PNG."""
    figure = Figure((12, 7), 100)
    doubts = [line for it in doubts_in_words(imported.race) for line in textwrap.wrap(it, 140)]
    top = 0.95 - 0.028 * (len(doubts) + bool(doubts))
    figure.subplots_adjust(0.06, 0.15, 0.98, top, 0.2, 0.4)  # a layout engine takes a second
    if doubts:
        figure.text(0.015, 0.98, "\n".join(doubts), va="top", size=11, backgroundcolor="#fff3cf")
    axes = figure.subplot_mosaic([["map", "day"], ["map", "wind"], ["map", "speed"]])
    race, found = imported.race, imported.found
    colours = kind_of(race.scenario).boat_colours[: len(found.trails)]
    plot_course(axes["map"], race)
    up_deg = found.chart.up_deg
    axes["map"].set_title(f"The wind is from the top, {up_deg:03.0f}°. Dots are tacks and gybes")

    time_s = race.track.time_s - gun_s(race.scenario)
    for seat, colour in enumerate(colours):
        boat, is_racing = race.track.boats[:, seat], time_s >= 0
        turns = turn_rows(boat)
        axes["map"].plot(boat["x_m"][turns], boat["y_m"][turns], ".", color=colour)
        from_deg = up_deg + boat["wind_deg"]
        axes["wind"].plot(time_s[is_racing], from_deg[is_racing], color=colour, linewidth=1)
        axes["speed"].plot(time_s, boat["speed_mps"] / KNOT_MPS, color=colour, linewidth=1)
        _plot_the_day(axes["day"], imported, seat, colour)
    axes["wind"].axhline(up_deg, color=_GREY, linewidth=0.8)
    axes["wind"].yaxis.set_major_formatter(FuncFormatter(lambda it, _: f"{it % 360:03.0f}°"))
    axes["wind"].set(title=f"The wind, from {imported.wind_is_from}")
    axes["speed"].set_title(f"Speed {_speeds_are(imported)}")
    axes["speed"].set(ylabel="knots", xlabel="time from the gun")
    axes["speed"].set_ylim(0)
    for name in ("wind", "speed"):
        axes[name].set_xlim(time_s[0], time_s[-1])
        axes[name].xaxis.set_major_locator(_whole_minutes(race.duration_s))
        axes[name].xaxis.set_major_formatter(FuncFormatter(lambda it, _: race_clock(it)))
    return png_of(figure)


def _whole_minutes(span_s: float) -> MultipleLocator:
    return MultipleLocator(60 * next(it for it in _TICKS_MIN if span_s < 8 * 60 * it))


def _plot_the_day(plot: Axes, imported: Imported, seat: int, colour: str) -> None:
    """The race among what came before and after it, which shows a wrong gun or finish at once."""
    found, route = imported.found, imported.found.route
    trail, ends = found.trails[seat], route.ends(seat)
    rows = slice(max(route.gun - _AROUND_S, 0), round(max(route.finish)) + _AROUND_S)
    y_m = np.where(trail.is_known, trail.place_m.real, np.nan)
    plot.plot(found.clock_s[rows], y_m[rows], color=colour, linewidth=1)
    ends_m = [trail.at(row).real for row in ends]
    plot.plot(found.clock_s[0] + ends, ends_m, "o", color=colour, ms=4)
    plot.axvspan(*found.clock_s[0] + (ends[0], ends[-1]), color=_GREY, alpha=0.08, linewidth=0)
    plot.set(title="The race in the day: its gun, roundings and finish", ylabel="metres upwind")
    plot.xaxis.set_major_locator(_whole_minutes(float(np.ptp(found.clock_s[rows]))))
    plot.xaxis.set_major_formatter(FuncFormatter(lambda it, _: found.clock.shown(it)[:5]))
