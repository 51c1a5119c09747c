"""Laylines, the wind shadow and each rule, drawn from races that the engine really sails."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from docs.figures.drawing import ORANGE, draw_boats, draw_hull, draw_wind, placed, water
from racesim import Action, Observation, Policy, Scenario, Seat, load_scenario, run_race
from racesim.engine.kind import RaceKind
from racesim.physics.sailing import performances_of, shadow_map

Start = tuple[float, float, str]

_GOLD = "#ffc233"


class Gives(Policy):
    """One order for a while, and otherwise leaves the boat to the helm."""

    def __init__(self, order: Action = Action.HOLD, from_s: float = 0, for_s: float = 0.5) -> None:
        self._order, self._from_s, self._until_s = order, from_s, from_s + for_s

    def decide(self, seen: Observation) -> Action:
        return self._order if self._from_s <= seen.time_s < self._until_s else Action.HOLD


class StandsOn(Policy):
    """Steers close-hauled by hand, so that the helm cannot keep clear."""

    def decide(self, seen: Observation) -> Action:
        return Action.LUFF if abs(seen.me.heading_deg) > 45.1 else Action.BEAR_AWAY


class Situation(NamedTuple):
    title: str
    starts: tuple[Start, Start]
    times_s: Sequence[float]
    skipper_of_a: Policy = Gives()
    speed_of_b_mps: float = 5.0
    shows_overlap: bool = False


def _beside(ahead_m: float, to_windward_m: float) -> tuple[Start, Start]:
    """Both on starboard tack, with A placed from B."""
    x_m, y_m = (to_windward_m - ahead_m) / math.sqrt(2), (to_windward_m + ahead_m) / math.sqrt(2)
    return (x_m, y_m, "starboard"), (0, 0, "starboard")


_CROSSING = ((-45, 0, "port"), (45, 0, "starboard"))
_RULES = {
    10: Situation("Red is on port, and passes behind", _CROSSING, (0, 7, 16, 23)),
    11: Situation("Red is to windward", _beside(-8, 14), (0, 8), shows_overlap=True),
    12: Situation("Red is wholly astern", _beside(-30, 3), (0, 14), shows_overlap=True),
    13: Situation(
        "Red has right of way until head to wind",
        ((0, 0, "starboard"), (-95, -45, "port")),
        (0, 10, 18),
        Gives(Action.TACK, 4),
    ),
    14: Situation("Red stands on, so black avoids her", _CROSSING, (0, 6, 14), StandsOn()),
    15: Situation("Red gains an overlap to leeward", _beside(-45, -12), (0, 12), Gives(), 2, True),
    16: Situation(
        "Red luffs, leaving black room", _beside(8, -10), (0, 6.5), Gives(Action.LUFF, 5, 2)
    ),
}


def figures() -> Iterator[tuple[str, Figure]]:
    yield "tacks", _tacks()
    yield "laylines", _laylines()
    yield "shadow", _shadow()
    for rule, situation in _RULES.items():
        yield f"rule-{rule}", _rule(situation)


def _tacks() -> Figure:
    figure, plot = water(7, 3.4)
    race = run_race(Gives(Action.TACK, 12), Gives(), _steady(((0, 0, "port"), (900, 0, "port"))))
    draw_boats(plot, race, (3, 16, 28), seats=[Seat.A])
    for words, place_m in (
        ("on port tack:\nthe wind comes over her left side", (22, 5)),
        ("tacking: her bow swings\nthrough the wind, and she slows", (55, 45)),
        ("on starboard tack:\nthe wind comes over her right side", (36, 80)),
    ):
        plot.text(*place_m, words, va="center")
    plot.set(xlim=(-45, 165), ylim=(-8, 95))
    return figure


def _laylines() -> Figure:
    figure, plot = water(7, 4.6)
    scenario = _steady(((-20, 1180, "port"), (-130, 1180, "starboard")), 200)
    race = run_race(Gives(Action.TACK, 46), Gives(Action.TACK, 44), scenario)
    draw_boats(plot, race, (8, 70), scale=1.6)
    plot.plot([-330, 0, 330], [1170, 1500, 1170], color=ORANGE, zorder=0)
    plot.plot(0, 1500, "o", color=ORANGE, markersize=10)
    plot.text(14, 1505, "the mark")
    for x_m in (-285, 285):
        plot.text(x_m, 1222, "layline", color=ORANGE, rotation=-45 * np.sign(x_m), ha="center")
    plot.text(
        165,
        1385,
        "Red tacks on the\nlayline, and just\nreaches the mark",
        color=RaceKind.boat_colours[0],
    )
    plot.text(-340, 1415, "Black sails past it:\nshe overstands, and\nhas gone too far")
    plot.set(xlim=(-350, 350), ylim=(1160, 1600))
    return figure


def _shadow() -> Figure:
    figure, offsets_m = Figure((7, 3.6), 100, layout="constrained"), np.linspace(-190, 110, 301)
    shadows = {"the paper's shadow": {}, "a cone, with a polar": {"shadow.cone_lengths": 7}}
    for plot, (title, changes) in zip(figure.subplots(1, 2), shadows.items(), strict=True):
        scenario = load_scenario("match", changes)
        lost = 100 - 100 * shadow_map(
            offsets_m, offsets_m, 0.0, performances_of(scenario)[0].shadow, 1
        )
        levels = plot.contourf(offsets_m, offsets_m, lost.T, range(5, 51, 5), cmap="Blues", vmin=-8)
        draw_hull(plot, 0, 45, 20, RaceKind.boat_colours[0], "white")
        plot.set(title=title, xlim=(-110, 100), ylim=(-150, 40), aspect="equal", xlabel="metres")
        draw_wind(plot)
    figure.colorbar(levels, ax=figure.axes, label="% of speed lost", shrink=0.8)
    return figure


def _rule(situation: Situation) -> Figure:
    figure, plot = water(4.4, 3.4)
    scenario = _steady(situation.starts, 30, situation.speed_of_b_mps)
    race = run_race(situation.skipper_of_a, Gives(), scenario)
    draw_boats(plot, race, situation.times_s, giver_edge=_GOLD)
    for time_s in situation.times_s if situation.shows_overlap else ():
        boat = race.track.boats[race.track.time_s.searchsorted(time_s), Seat.B]
        line_m = placed(np.array([-22 - 10j, 22 - 10j]), boat["heading_deg"])
        plot.plot(boat["x_m"] + line_m.real, boat["y_m"] + line_m.imag, ":", color="grey")
    plot.set_title(situation.title, size=11)
    plot.update_datalim(plot.dataLim.padded(8).get_points())
    plot.set_aspect("equal", adjustable="datalim")
    return figure


def _steady(starts: tuple[Start, Start], seconds: int = 40, speed_of_b_mps: float = 5) -> Scenario:
    a, b = (dict(zip(("x_m", "y_m", "tack"), each, strict=True)) for each in starts)
    calm = {"wind.sigma_deg": 0, "shadow.strength_per_m": 0, "race.time_limit_s": seconds}
    boats = {"start.a": a, "start.b": b, "boat.b.speed_mps": speed_of_b_mps}
    return load_scenario("match", {**calm, **boats})
