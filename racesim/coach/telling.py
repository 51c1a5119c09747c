"""A review in words, the same on the terminal, in the window and on a page."""

from pathlib import Path

from racesim.coach.review import Review
from racesim.engine.race import Race
from racesim.pages import png_of, write_page
from racesim.physics.model import Floats
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import clock, headline

Row = tuple[str, ...]

METRES_HEADINGS = ("metres lost to", "tacks", "bad air", "overstanding", "penalties")
MISTAKE_HEADINGS = ("time", "boat", "points", "what", "why")


def ledger(review: Review) -> list[Row]:
    """A's chance from the start to the result. Empty for a race with no mark."""
    if review.start is None:
        return []
    changes = {"the wind's luck": review.wind, "A's decisions": review.a, "B's decisions": review.b}
    return [
        ("A's chance at the start", f"{review.start:.0%}"),
        *(
            (label, f"{round(100 * (change or 0)):+}".replace("-", "−"))
            for label, change in changes.items()
        ),
        ("at the end", f"{review.result:.0%}"),
    ]


def metres_rows(review: Review) -> list[Row]:
    rows = []
    for seat in Seat:
        lost = review.metres[seat]
        metres = (lost.tacks_m, lost.bad_air_m, lost.overstanding_m, lost.penalties_m)
        rows.append((seat.name, *(f"{each:,.0f}" for each in metres)))
    return rows


def mistake_rows(review: Review) -> list[Row]:
    return [
        (clock(each.time_s), each.boat.upper(), f"−{100 * each.loss:.1f}", each.kind, each.better)
        for each in review.mistakes
    ]


def write_review(race: Race, review: Review, chance: Floats | None, path: Path) -> None:
    from matplotlib.figure import Figure  # slow to import

    from racesim.replay.plots import BOAT_COLOURS, plot_tracks

    figure = Figure(figsize=(10, 4.4), dpi=100, layout="constrained")
    if chance is None:
        plot_tracks(figure.add_subplot(), race)
    else:
        curve, tracks = figure.subplots(1, 2, width_ratios=(3, 2))
        plot_tracks(tracks, race)
        curve.axhline(0.5, color="grey", linewidth=0.8)
        curve.plot(race.track.time_s, chance, color="#1d6fa5")
        curve.set(title="A's chance to win", xlabel="time (s)", ylim=(-0.04, 1.04))
        curve.yaxis.set_major_formatter("{x:.0%}")
        for number, mistake in enumerate(review.mistakes, start=1):
            row, seat = (
                race.track.time_s.searchsorted(mistake.time_s),
                SEAT_NAMES.index(mistake.boat),
            )
            boat = race.track.boats[row, seat]
            disc = {"boxstyle": "circle,pad=0.2", "color": BOAT_COLOURS[seat]}
            for plot, place in (
                (curve, (mistake.time_s, chance[row])),
                (tracks, (boat["x_m"], boat["y_m"])),
            ):
                plot.text(
                    *place, str(number), color="white", size=8, ha="center", va="center", bbox=disc
                )
    write_page(
        path,
        "review.html",
        headline=headline(race.skippers, race.result),
        race=race,
        png=png_of(figure),
        ledger=ledger(review),
        metres=[METRES_HEADINGS, *metres_rows(review)],
        mistakes=[MISTAKE_HEADINGS, *mistake_rows(review)],
    )
