"""The full race's course, air and rules, drawn from races that the engine really sails."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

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


def figures() -> Iterator[tuple[str, Figure]]:
    race = run_race("textbook", "textbook", load_scenario("short-match"), seed=107)
    yield "course", _course(race)
    yield "entry", _entry(race)
    yield "bad-air", _bad_air()
    for name, situation in _SITUATIONS.items():
        yield name, _situation(situation)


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


def _situation(situation: Situation) -> Figure:
    figure, plot = water(4.4, 3.4)
    title, a, b, times_s, prestart_s = situation
    race = sail(a, b, times_s[-1] + 1, {"race.prestart_s": prestart_s})
    seats = [Seat.A] if b is FAR_AWAY else list(Seat)
    draw_boats(plot, race, times_s, seats, giver_edge=_RED if len(seats) > 1 else "none")
    shown = race.track.boats[:, seats]
    middle_m = [(shown[axis].min() + shown[axis].max()) / 2 for axis in ("x_m", "y_m")]
    half_m = max(np.ptp(shown["x_m"]) / 1.4, np.ptp(shown["y_m"])) / 2 + 6
    _draw_course(plot, race)
    plot.set_title(title, size=11)
    plot.set_xlim(middle_m[0] - 1.4 * half_m, middle_m[0] + 1.4 * half_m)
    plot.set_ylim(middle_m[1] - half_m, middle_m[1] + half_m)
    return figure


def _draw_course(plot: Axes, race: Race) -> None:
    course = kind_of(race.scenario).course
    for line in course.lines:
        plot.plot(*np.transpose(line.ends_m), "o--", color=ORANGE, linewidth=1, zorder=0)
    for mark in course.marks:
        plot.plot(*mark.position_m, "o", color=ORANGE)
        plot.add_patch(Circle(mark.position_m, mark.ring_m, fill=False, color=ORANGE, ls=":"))
