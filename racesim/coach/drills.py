"""Whether A met a drill's goal."""

from typing import NamedTuple

import numpy as np

from racesim.coach.measures import metres_lost
from racesim.coach.starts import start_report
from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.replay.wording import at_each_mark_s, first_of, start_in_words
from racesim.scenario.loading import PRESETS, load_scenario

_ON_TIME_S, _FULL_SPEED = 2.5, 0.8


class Goal(NamedTuple):
    is_met: bool
    how: str

    def __str__(self) -> str:
        return f"The goal was {'met' if self.is_met else 'missed'}: A {self.how}."


def goal_of(race: Race) -> Goal | None:
    """Only for a drill that was sailed to its end."""
    if not (drill := race.scenario.drill) or race.result.ending == "abandoned":
        return None
    if race.scenario.name in PRESETS and not drill.goal:  # replays of the first release name none
        drill = load_scenario(race.scenario.name).drill or drill
    judge = {"time": _on_time, "end": _at_the_end, "inside": _inside, "layline": _on_the_layline}
    return judge.get(drill.goal or "", _ahead)(race) if race.course.has_legs else _ahead(race)


def _ahead(race: Race) -> Goal:
    has_won = race.winner == "a"
    return Goal(has_won, "was ahead at the end" if has_won else "was not ahead at the end")


def _on_time(race: Race) -> Goal:
    if not (report := start_report(race)) or (late_s := report.a.late_s) is None:
        return Goal(False, "did not start")
    was_over = bool(race.result.over_early and race.result.over_early[Seat.A])
    how = f"was {start_in_words(late_s, was_over)}, at {report.a.speed_share:.0%} of full speed"
    is_clean = not (was_over or race.penalties[Seat.A])
    is_met = is_clean and late_s <= _ON_TIME_S and report.a.speed_share >= _FULL_SPEED
    return Goal(is_met, how + ", with a penalty" * bool(race.penalties[Seat.A]))


def _at_the_end(race: Race) -> Goal:
    if not (report := start_report(race)) or not report.a.end:
        return Goal(False, "did not start")
    line = (
        f"the {report.favoured_end} was favoured" if report.favoured_end else "the line was square"
    )
    how = f"started at the {report.a.end}, {report.a.late_s:.1f} s late, and {line}"
    is_in_time = (report.a.late_s or 0) <= 2 * _ON_TIME_S
    return Goal(is_in_time and report.favoured_end in (None, report.a.end), how)


def _inside(race: Race) -> Goal:
    first = next((first_of(*each) for each in at_each_mark_s(race.result)), None)
    if first == "a" and not race.penalties[Seat.A]:
        return Goal(True, "got the inside, and rounded first")
    return Goal(False, "fouled" if first == "a" else "did not get the inside")


def _on_the_layline(race: Race) -> Goal:
    boat = race.track.boats[:, Seat.A]
    if not np.ptp(boat["leg"]):
        return Goal(False, "did not reach the mark")
    tacks = int(boat["tacks"][boat["leg"] == boat["leg"][0]].max())
    lengths = metres_lost(race, Seat.A, None).overstanding_m / race.scenario.boat.a.length_m
    how = f"made {tacks} tack{'s' * (tacks != 1)}, and lost {lengths:.1f} lengths by overstanding"
    return Goal(tacks <= 1 and lengths < 1, how)
