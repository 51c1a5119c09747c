"""Which of a race's sound signals fall in a stretch of its time."""

from racesim.viewer.drawing.moment import ShownRace
from racesim.viewer.sounds import Signal

_ONE_MINUTE_S = 60.0


def signals_between(race: ShownRace, from_s: float, to_s: float) -> list[Signal]:
    """The last horn, and a whistle if there is one. Stretches that adjoin share no signal."""
    gun_s, horns = race.scenario.race.prestart_s, list[Signal]()
    timed: dict[Signal, float] = {"entry": 0.0, "one minute": gun_s - _ONE_MINUTE_S, "gun": gun_s}
    if gun_s:
        horns += [signal for signal, time_s in timed.items() if from_s <= time_s < to_s]
    happened = {event.kind for event in race.events if from_s <= event.time_s < to_s}
    if "over early" in happened:
        horns.append("recall")
    if race.result and race.result.ending == "finish" and from_s < race.track.time_s[-1] <= to_s:
        horns.append("finish")
    return [*horns[-1:], "penalty"] if "penalty" in happened else horns[-1:]
