"""The skippers that a menu offers, in words."""

from contextlib import suppress

from racesim.engine.kind import RaceKind
from racesim.errors import InputError
from racesim.skippers.finding import described, installed_class

ABOUT_THE_HELM = "The easiest: it starts late, and attacks nobody."
# By name, with what each does round a course.
_LEVELS = {
    "Beginner": "Starts well late, sees no gusts coming, and is very slow to tack.",
    "Weekender": "Starts late, sees no gusts coming, and is slow to tack.",
    "Club racer": "Fights for the start, but never looks ahead, and is a moment late.",
    "Champion": "Sails as optimal does, but its attention comes and goes.",
    "Optimal": "Trained by self-play, and looks ahead: the strongest that racesim has.",
}
LEVELS = {f"level-{number}": f"{number} {name}" for number, name in enumerate(_LEVELS, 1)}
RATINGS = {"beat": (-125, -16, 26, 41, 74), "full": (-472, -236, -6, 260, 454)}
"""The levels' Elo, by the kind of race, as `benchmarks.coach` and `benchmarks.trained` give it."""
_ROUND_A_COURSE = dict(zip(LEVELS, _LEVELS.values(), strict=True), optimal=_LEVELS["Optimal"])


def about(skipper: str, kind: RaceKind) -> str:
    """What it does in this kind of race."""
    summary, _settings = described(skipper)
    if not kind.course.has_legs:
        return summary
    with suppress(InputError):  # the summary says why
        if tuple(installed_class(skipper).phases) == ("beat",):
            summary += " That is upwind: textbook starts and sails downwind for it."
    return _ROUND_A_COURSE.get(skipper, summary)
