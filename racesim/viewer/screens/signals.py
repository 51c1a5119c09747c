"""Which of a race's sound signals fall in a stretch of its time."""

from racesim.replay.wording import gun_s
from racesim.viewer.drawing.moment import ShownRace
from racesim.viewer.sounds import Signal


def signals_between(race: ShownRace, from_s: float, to_s: float) -> list[Signal]:
    """The last horn, and a whistle if there is one. Stretches that adjoin share no signal."""
    horns: list[Signal] = []
    if start_s := gun_s(race.scenario):
        timed: dict[Signal, float] = {"entry": 0.0, "one minute": start_s - 60, "gun": start_s}
        horns += [signal for signal, time_s in timed.items() if from_s <= time_s < to_s]
    happened = {event.kind for event in race.events if from_s <= event.time_s < to_s}
    if "over early" in happened:
        horns.append("recall")
    if race.result and race.result.ending == "finish" and from_s < race.track.time_s[-1] <= to_s:
        horns.append("finish")
    return [*horns[-1:], "penalty"] if "penalty" in happened else horns[-1:]
