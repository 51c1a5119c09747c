"""The full race's course, air and rules, drawn from races that the engine really sails."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from benchmarks.courses import COURSES
from docs.figures import incidents
from docs.figures.drawing import ORANGE, draw_boats, draw_hull, draw_wind, water
from docs.figures.situations import (
    FAR_AWAY,
    PORT,
    STARBOARD,
    STARBOARD_RUN,
    Placed,
    beside,
    gives,
    sail,
    stands_on,
)
from racesim import Action, Race, Seat, load_scenario, run_race
from racesim.engine.kind import kind_of
from racesim.physics.full.batch import bad_air_map
from racesim.physics.full.calibration import constants_of

_RED = "#e02020"
_GREEN = {"arrowstyle": "->", "color": "green"}
_OWES_ONE = {"penalties_owed": 1}


class Situation(NamedTuple):
    title: str
    a: Placed
    b: Placed
    times_s: Sequence[float]
    prestart_s: float = 0


_INSIDE = beside(Placed(0, 400, STARBOARD), -24, -5.6)
_ON_PORT = beside(Placed(0, 400, PORT), -21, -5.6)
_RUNNING = Placed(0, 200, STARBOARD_RUN)
_SITUATIONS = {
    "rule-13-gybe": Situation(
        "Blue keeps clear until her gybe ends",
        _RUNNING._replace(orders=gives(Action.TACK, 2)),
        Placed(-24, 200, -STARBOARD_RUN),
        (0, 4, 8),
    ),
    "rule-18-overlapped": Situation(
        "Blue is inside, so yellow gives room", _INSIDE, beside(_INSIDE, -1, -5.5), (0, 6, 15)
    ),
    "rule-18-ahead": Situation(
        "Blue gets there first, and keeps her room", _ON_PORT, beside(_ON_PORT, -11, 3), (1, 10)
    ),
    "rule-21": Situation(
        "Blue is returning, so keeps clear of port",
        Placed(6, 24, STARBOARD_RUN, fields={"over_early": True}),
        Placed(-12, -4, PORT),
        (0, 6),
        prestart_s=40,
    ),
    "rule-31": Situation(
        "Blue is steered into the mark",
        beside(Placed(0, 400, PORT), -16, -1.6, stands_on(PORT)),
        FAR_AWAY,
        (0, 5),
    ),
    "penalty-beat": Situation(
        "On a beat: a gybe, and up again",
        Placed(0, 200, STARBOARD, gives(Action.PENALTY, 3), _OWES_ONE),
        FAR_AWAY,
        (0, 6.5, 10, 18),
    ),
    "penalty-run": Situation(
        "On a run: a tack, and away again",
        _RUNNING._replace(orders=gives(Action.PENALTY, 3), fields=_OWES_ONE),
        FAR_AWAY,
        (0, 6, 10.5, 22),
    ),
}
_INCIDENTS = {
    "rule-16-2": ("Yellow bears away at a boat that ducks", incidents.dial_down, (0, 6)),
    "rule-18-ends": ("Round and away, blue keeps clear again", incidents.after_the_mark, (4, 17)),
    "rule-18-again": ("Blue strays, and yellow has the room", incidents.leaving_the_zone, (2, 14)),
    "rule-18-finish": ("Yellow may not luff blue off the line", incidents.at_the_finish, (0, 6)),
    "rule-18-gybe": ("Blue sails on, and keeps yellow out", incidents.late_gybe, (4, 15)),
    "rule-19": ("Yellow leaves blue no room", incidents.squeezed_at_the_committee_boat, (0, 4)),
    "rule-21-turn": ("Blue has rights until head to wind", incidents.penalty_on_a_run, (2, 7)),
    "rule-23": ("Blue, on the beat, hunts yellow", incidents.on_other_legs, (0, 7.5)),
}


def figures() -> Iterator[tuple[str, Figure]]:
    race = run_race("textbook", "textbook", load_scenario("short-match"), seed=107)
    yield "course", _course(race)
    yield "entry", _entry(race)
    yield "bad-air", _bad_air()
    for name, situation in _SITUATIONS.items():
        title, a, b, times_s, prestart_s = situation
        race = sail(a, b, times_s[-1] + 1, {"race.prestart_s": prestart_s})
        yield name, _close_up(title, race, times_s, [Seat.A] if b is FAR_AWAY else list(Seat))
    for name, (title, sailed, times_s) in _INCIDENTS.items():
        yield name, _close_up(title, sailed(), times_s, list(Seat))
    yield "courses", _other_courses()


def _course(race: Race) -> Figure:
    figure, plot = water(7, 6)
    draw_boats(plot, race, (40, 120, 190, 270, 380), scale=2.4)
    _draw_course(plot, race)
    for words, place_m in (
        ("1. The prestart:\naway from the line,\nand back for the gun", (120, -60)),
        ("2. The start", (-125, -15)),
        ("3. The beat", (-235, 190)),
        ("4. The mark, left to starboard,\nand its zone", (28, 412)),
        ("5. The run", (95, 270)),
        ("6. The finish", (55, 12)),
    ):
        plot.text(*place_m, words, va="center")
    plot.set(xlim=(-320, 330), ylim=(-165, 440))
    return figure


def _entry(race: Race) -> Figure:
    figure, plot = water(4.4, 3.4)
    draw_boats(plot, race, (0, 12), giver_edge=_RED)
    _draw_course(plot, race)
    plot.set_title("Each enters from her own end", size=11)
    plot.set(xlim=(-60, 60), ylim=(-35, 50))
    return figure


def _bad_air() -> Figure:
    figure, offsets_m = Figure((7, 3.6), 100, layout="constrained"), np.linspace(-75, 50, 251)
    spec = constants_of(load_scenario("short-match")).a
    headings_deg = {"on a beat": STARBOARD, "on a run": STARBOARD_RUN}
    for plot, (title, heading_deg) in zip(figure.subplots(1, 2), headings_deg.items(), strict=True):
        race = sail(Placed(0, 200, heading_deg), FAR_AWAY, 1)
        caster, colour = race.track.boats[0, Seat.A], kind_of(race.scenario).boat_colours[Seat.A]
        lost = 100 * bad_air_map(offsets_m, offsets_m, caster, spec.length_m, spec.shadow)
        levels = plot.contourf(offsets_m, offsets_m, lost.T, range(2, 30, 3), cmap="Blues", vmin=-6)
        draw_hull(plot, 0, heading_deg, spec.length_m, colour, "white")
        plot.set(title=title, xlim=(-35, 45), ylim=(-65, 15), aspect="equal", xlabel="metres")
        draw_wind(plot)
    figure.axes[0].annotate("backwind", (12, -2), (22, 7), arrowprops={"arrowstyle": "-"})
    figure.colorbar(levels, ax=figure.axes, label="% of speed lost", shrink=0.8)
    return figure


def _other_courses() -> Figure:
    figure = Figure((9, 2.6), 100, layout="constrained")
    for plot, (title, changes) in zip(figure.subplots(1, 4), COURSES.items(), strict=True):
        race = run_race("textbook", "textbook", load_scenario("club-match", changes), seed=4)
        for boat, colour in zip(
            race.track.boats.T, kind_of(race.scenario).boat_colours, strict=True
        ):
            racing = boat[boat["leg"] > 0]
            plot.plot(racing["x_m"], racing["y_m"], color=colour, linewidth=0.8)
        _draw_course(plot, race)
        corner_m, current = np.array([-230, 440]), 150 * np.array(race.seen(0, Seat.A).current_mps)
        plot.annotate("", corner_m + current / 2, corner_m - current / 2, arrowprops=_GREEN)
        plot.set(xlim=(-320, 260), ylim=(-40, 520), aspect="equal", xticks=[], yticks=[])
        plot.set_title(title.strip("`"), size=11)
    return figure


def _close_up(title: str, race: Race, times_s: Sequence[float], seats: list[Seat]) -> Figure:
    figure, plot = water(4.4, 3.4)
    draw_boats(plot, race, times_s, seats, giver_edge=_RED if len(seats) > 1 else "none")
    shown = race.track.boats[race.track.time_s <= times_s[-1] + 1][:, seats].ravel()
    places_m = np.column_stack([shown["x_m"], shown["y_m"]])
    committee_m = np.add(race.course.lines[0].ends_m[1], (1.8, 0))
    if np.hypot(*(places_m - committee_m).T).min() < 20:
        draw_hull(plot, complex(*committee_m), 0, 10.4, "white", "grey")
        places_m = np.vstack([places_m, committee_m])
    middle_m = (places_m.min(axis=0) + places_m.max(axis=0)) / 2
    half_m = max(np.ptp(places_m, axis=0) / (1.2, 1)) / 2 + 6
    _draw_course(plot, race)
    plot.set_title(title, size=11)
    plot.set_xlim(middle_m[0] - 1.4 * half_m, middle_m[0] + 1.4 * half_m)
    plot.set_ylim(middle_m[1] - half_m, middle_m[1] + half_m)
    return figure


def _draw_course(plot: Axes, race: Race) -> None:
    course = race.course
    for line in course.lines:
        plot.plot(*np.transpose(line.ends_m), "o--", color=ORANGE, linewidth=1, zorder=0)
    for mark in course.marks:
        plot.plot(*mark.position_m, "o", color=ORANGE)
        plot.add_patch(Circle(mark.position_m, mark.ring_m, fill=False, color=ORANGE, ls=":"))
