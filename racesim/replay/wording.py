"""A race in words, the same everywhere: its skippers' names, its result and its clock."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import zip_longest

from racesim.engine.course import Course
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.engine.result import Result
from racesim.engine.seeds import opening_of
from racesim.errors import InputError, escaped
from racesim.physics.terms import SEAT_NAMES, Seat, SeatName
from racesim.scenario.real import doubts_about, if_real
from racesim.scenario.settings import Scenario

EVEN_START_S = 1.0
"""Nobody has won a start by less than this."""
_RACE_CLOCK = re.compile(
    r"(?:(?P<before>[-−])|\+?)(?P<minutes>\d{1,5}):(?P<seconds>[0-5]\d(?:\.\d+)?)"
)
_FILE = re.compile(r"[^=]*?\.py(?=$|[:,])", re.IGNORECASE)
_WORD = re.compile(r"""'[^']*'|"[^"]*"|\S+""")
# From a root, a home, a dot or a drive; or through two folders; or to a file with a suffix.
_PATH = re.compile(r"^(?:[~./\\]|[A-Za-z]:)|\\|/.*/|\.[A-Za-z]\w*$")
_VALUE = re.compile(r"(?P<key>(?:[^,=]*=)?)(?P<value>[^,]*)")


def shown_names(skippers: Sequence[str]) -> list[str]:
    """`boats/mine.py:Cover` is `mine.py:Cover`: folders are long, and are private.

    Two files of one name are numbered.
    """
    short = {name: escaped(_without_folders(name), one_line=True) for name in skippers}
    shown = dict(zip(short, numbered(list(short.values()), "#"), strict=True))
    return [shown[name] for name in skippers]


def seats_of(skippers: Sequence[str]) -> list[Seat]:
    """The seats to show. A boat that sailed alone has a nameless copy in seat B."""
    return [seat for seat in Seat if skippers[seat]]


@lru_cache(maxsize=256)  # every frame asks
def _without_folders(name: str) -> str:
    if name.startswith("exec:"):
        words = _WORD.sub(lambda it: _last_part(it[0].strip("'\"")), name.removeprefix("exec:"))
        return f"exec:{words}"
    file = _FILE.match(name)
    end = file.end() if file else 0
    # A file's name may hold commas, so the settings are split only after it.
    settings = _VALUE.sub(lambda it: it["key"] + _if_a_path(it["value"]), name[end:])
    return _last_part(name[:end]) + settings


def _if_a_path(value: str) -> str:
    """`J/70` is not one."""
    return _last_part(value) if _PATH.search(value) or os.path.lexists(value) else value


def _last_part(path: str) -> str:
    return path.replace("\\", "/").rstrip("/").rpartition("/")[2]


def headline(skippers: Sequence[str], result: Result) -> str:
    if result.ending == "abandoned":
        # With a prestart, the time sailed is not the time on the race's clock.
        return "Abandoned" if result.starts_s else f"Abandoned at {clock(result.duration_s)}"
    if not skippers[1]:
        return f"{shown_names(skippers)[0]} sails alone"
    if result.winner is None:
        both_out = {"forfeit": "Both forfeit", "disqualification": "Both are disqualified"}
        return both_out.get(result.ending, "A dead heat")
    winner = f"{shown_names(skippers)[SEAT_NAMES.index(result.winner)]} ({result.winner.upper()})"
    return f"{winner} wins {how_won(result)}"


def headline_of(race: Race) -> str:
    """It is no fact if it rests on a doubt."""
    unless = ", if the tracks are read rightly" * bool(doubts_about(race.scenario))
    return headline(race.skippers, race.result) + unless


def doubts_in_words(race: Race) -> list[str]:
    return [f"T{str(doubt)[1:]}." for doubt in doubts_about(race.scenario)]


def how_won(result: Result) -> str:
    if result.ending == "retirement":
        return f"as {'B' if result.winner == 'a' else 'A'} retired"
    if result.margin_m is None:
        return f"by {result.ending}"
    margin, unit = (result.margin_m, "m") if result.margin_s is None else (result.margin_s, "s")
    return f"by {abs(margin):.1f} {unit}" if abs(margin) >= 0.05 else "by a hair"


def occasion(race: Race) -> str:
    real = if_real(race.scenario)
    return f"{race.scenario.name}, " + (f"gun at {real.gun}" if real else f"seed {race.seed}")


def particulars(race: Race) -> list[tuple[str, str]]:
    """The rest of the result, as labels and values."""
    result, lasted = race.result, when(race, race.duration_s).removeprefix("at ")
    rows = [
        ("Skippers", "A {}, B {}".format(*shown_names(race.skippers))),
        ("Race", f"{occasion(race)}, {lasted}"),
        *_round_the_course(race),
        ("Tacks", "A {}, B {}".format(*result.tacks)),
    ]
    if result.gybes is not None:
        rows.append(("Gybes", "A {}, B {}".format(*result.gybes)))
    if race.scenario.openings and not race.scenario.race.prestart_s:
        rows.insert(2, ("Opening", opening_of(race.scenario, race.seed).name))
    if any(result.penalties):
        rows.append(("Penalties", "A {}, B {}".format(*result.penalties)))
    if result.ending == "time limit" and (rule := kind_of(race.scenario).at_the_time_limit):
        rows.append(("Time limit", rule))
    if result.payoff_m is not None:
        rows.append(("Discounted payoff", f"{result.payoff_m:+.1f} m to A"))
    faults = zip("AB", result.faults, strict=True)
    return rows + [(f"{name} forfeits", escaped(it, True)) for name, it in faults if it]


def _round_the_course(race: Race) -> Iterator[tuple[str, str]]:
    result = race.result
    if result.starts_s is None or result.over_early is None:
        return
    kind = kind_of(race.scenario)
    if kind.knows_the_start_line and 0 < kind.gun_s < race.duration_s:
        starts = map(start_in_words, result.starts_s, result.over_early)
        yield "Start", "A {}, B {}".format(*starts)
    for name, (a_s, b_s) in zip(mark_names(race.course), at_each_mark_s(result), strict=False):
        leader = (first_of(a_s, b_s) or "").upper()
        if not leader:
            yield name.capitalize(), "level"
        elif a_s is None or b_s is None:
            yield name.capitalize(), f"only {leader} rounded it"
        else:
            yield name.capitalize(), f"{leader} led by {abs(a_s - b_s):.1f} s"


def start_in_words(start_s: float | None, was_over_early: bool) -> str:
    if start_s is None:
        start = "did not start"
    else:
        start = f"{start_s:.1f} s late" if start_s >= 0.05 else "on the gun"
    return f"over early and {start}" if was_over_early else start


def mark_names(course: Course) -> list[str]:
    """Of each rounding, in order. A mark that is rounded more than once is numbered."""
    return numbered([leg.ends_at.name for leg in course.legs[1:-1]])


def numbered(names: Sequence[str], sign: str = "") -> list[str]:
    return [
        f"{name} {sign}{names[: n + 1].count(name)}" if names.count(name) > 1 else name
        for n, name in enumerate(names)
    ]


def at_each_mark_s(result: Result) -> list[tuple[float | None, float | None]]:
    """When A and B rounded each mark that either did."""
    return list(zip_longest(*(result.roundings_s or ())))


def firsts_s(race: Race) -> Iterator[tuple[str, float]]:
    """When the leader rounded each mark, with a short name if a chart has room for them all."""
    names = mark_names(race.course)
    for name, pair_s in zip(names, at_each_mark_s(race.result), strict=False):
        label = name.replace(" mark", "") if len(names) <= 3 else ""
        yield label, min(each for each in pair_s if each is not None)


def when(race: Race, time_s: float) -> str:
    """A time on the track, by the race's own clock: "at 1:30", or "0:30 before the gun"."""
    if not (started_s := gun_s(race.scenario)):
        return f"at {clock(time_s)}"
    return f"{clock(abs(time_s - started_s))} {'before' if time_s < started_s else 'after'} the gun"


def first_of(a_s: float | None, b_s: float | None) -> SeatName | None:
    """Which boat arrived first. None is a boat that never arrived, or a tie."""
    if a_s == b_s:
        return None
    return "a" if b_s is None or (a_s is not None and a_s < b_s) else "b"


def winner_of_the_start(a_s: float | None, b_s: float | None) -> SeatName | None:
    is_even = a_s is not None and b_s is not None and abs(a_s - b_s) < EVEN_START_S
    return None if is_even else first_of(a_s, b_s)


def gun_s(scenario: Scenario) -> float:
    """The track's time at the gun, which falls on a step."""
    return kind_of(scenario).gun_s


def race_clock(after_gun_s: float) -> str:
    return "−" + clock(math.ceil(-after_gun_s)) if after_gun_s < 0 else clock(after_gun_s)


def seconds_into(race: Race, time: str) -> float:
    """The track's time, from plain seconds or from the race's clock, which counts from the gun."""
    if on_the_clock := _RACE_CLOCK.fullmatch(time.strip()):
        after_s = 60 * int(on_the_clock["minutes"]) + float(on_the_clock["seconds"])
        return gun_s(race.scenario) + (-after_s if on_the_clock["before"] else after_s)
    try:
        return float(time)
    except ValueError:
        raise InputError(f"{time!r:.30} is not a time: give seconds, or one like -1:46") from None


def clock(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02}"
