"""A review in words, the same on the terminal, in the window and on a page."""

from itertools import accumulate

from racesim.coach.advice import percent, points
from racesim.coach.mistakes import LEAST_LOSS, Mistake
from racesim.coach.review import Review
from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.replay.wording import gun_s, race_clock

Row = tuple[str, ...]

METRES_HEADINGS = ("metres lost to", "tacks", "bad air", "overstanding", "penalties")
LEG_HEADINGS = ("leg", "leader", "gained", "time (s)", "tacks", "gybes", "bad air (s)", "penalties")
LEGS_EXPLAINED = (
    "Pairs are A : B. The start's time is how late each was, and the last lead is estimated."
)
PART_HEADINGS = ("part", "A's chance after", "luck", "A's decisions", "B's decisions")
MISTAKE_HEADINGS = ("time", "boat", "points", "seconds", "what", "why")
NO_MISTAKES = "Neither boat made a mistake that mattered"

_LASTING_S = 10.0  # a mistake this long is shown with its end
# By the most that may be given away.
_VERDICTS = {0.02: "faultless", 0.06: "well sailed", 0.15: "room to improve"}


def drill_score(race: Race, review: Review) -> str | None:
    """Only for a drill that was sailed to its end."""
    if not race.scenario.drill or review.a is None or race.result.ending == "abandoned":
        return None
    given_away = max(-review.a, 0.0)
    verdict = next((words for most, words in _VERDICTS.items() if given_away < most), "try again")
    if given_away < min(_VERDICTS) and race.winner == "b":
        verdict = "the wind decided it"
    lost_s = sum(each.lost_s for each in review.mistakes if each.boat == "a")
    if verdict == "faultless" and lost_s >= _LASTING_S:
        verdict = f"safe, but {lost_s:.0f} s slower than need be"
    return f"A gave away {points(given_away)}: {verdict}"


def ledger(review: Review) -> list[Row]:
    """A's chance from the start to the result. Empty for a kind of race with no forecast."""
    if review.start is None:
        return []
    # Running totals are rounded, and not the changes, so that what is shown adds up too.
    changes = (review.start, review.a or 0.0, review.b or 0.0, review.wind or 0.0)
    start, after_a, after_b, end = (round(100 * total) for total in accumulate(changes))
    luck = "luck" if review.parts else "all else" if review.legs else "the wind's luck"
    return [
        ("A's chance at the start", f"{start}%"),
        (luck, signed(end - after_b)),
        ("A's decisions", signed(after_a - start)),
        ("B's decisions", signed(after_b - after_a)),
        ("at the end", f"{end}%"),
    ]


def signed(points: int) -> str:
    return f"{points:+}".replace("-", "−") if points else "0"


def metres_rows(review: Review) -> list[Row]:
    rows = []
    for seat in Seat:
        lost = review.metres[seat]
        metres = (lost.tacks_m, lost.bad_air_m, lost.overstanding_m, lost.penalties_m)
        rows.append((seat.name, *(f"{each:,.0f}" for each in metres)))
    return rows


def leg_rows(review: Review) -> list[Row]:
    """Empty for a race of one beat."""
    rows = []
    for leg in review.legs:
        a, b = (
            (_seconds(it.time_s), it.tacks, it.gybes, _seconds(it.bad_air_s), it.penalties)
            for it in (leg.a, leg.b)
        )
        pairs = map("{} : {}".format, a, b)
        rows.append((leg.name, _whose(leg.lead_s), _whose(leg.gain_s), *pairs))
    return rows


def part_rows(review: Review) -> list[Row]:
    """Empty for a race of one beat. Changes are in points of A's chance."""
    return [
        (
            it.name,
            percent(it.chance),
            *(signed(round(100 * each)) for each in (it.wind, it.a, it.b)),
        )
        for it in review.parts
    ]


def _seconds(time_s: float | None) -> str:
    return "–" if time_s is None else f"{time_s:.1f}"


def _whose(for_a_s: float | None) -> str:
    if for_a_s is None:
        return "–"
    return f"{'A' if for_a_s > 0 else 'B'} {abs(for_a_s):.1f} s" if round(for_a_s, 1) else "neither"


def mistake_rows(race: Race, review: Review) -> list[Row]:
    return [
        (
            _when(each, gun_s(race.scenario)),
            each.boat.upper(),
            f"−{100 * each.loss:.1f}" if each.loss >= LEAST_LOSS else "",
            f"−{each.lost_s:.0f}" if each.lost_s >= 1 else "",
            each.kind,
            each.better,
        )
        for each in review.mistakes
    ]


def _when(mistake: Mistake, gun_at_s: float) -> str:
    began, ended = (race_clock(it - gun_at_s) for it in (mistake.time_s, mistake.until_s))
    if mistake.until_s - mistake.time_s < _LASTING_S:
        return began
    return f"{began} to {ended}" if mistake.time_s < gun_at_s else f"{began}–{ended}"
