"""What each wrong order cost in time. That still tells once the chance to win no longer moves."""

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.coach.analysis import Analysis
from racesim.coach.losses import Losses, steered_and_helmed, steps_by_hand
from racesim.engine.race import Race
from racesim.physics.terms import Action, Rule, Seat
from racesim.physics.wind import next_winds_deg
from racesim.toolbox import TimeToGo


def seconds_lost(race: Race, analysis: Analysis, seat: Seat) -> Losses:
    """On her way to the finish, as if she were alone, and only where another order was better."""
    rows, time_to_go = np.arange(len(race.track) - 1), TimeToGo(race.scenario)
    before, after = analysis.boats[rows, seat], race.track.boats[rows, seat]
    seen = analysis.before_orders(rows).observe(seat)
    tacked = after["tacks"] > before["tacks"]
    should_tack = analysis.evaluator.best_orders(seen) == Action.TACK
    holding_s, tacking_s = time_to_go.mine_s(seen)

    missed_s, steering_s = np.zeros((2, len(rows)))
    if len(missed := np.flatnonzero(should_tack & ~tacked)):
        to_go_s = np.minimum(holding_s, tacking_s)[missed]
        next_s = _mean_next_time_to_go_s(race, analysis, time_to_go, seat, missed)
        missed_s[missed] = next_s + race.scenario.race.step_s - to_go_s
    if len(by_hand := steps_by_hand(race, seat)):
        steering_s[by_hand] = _steering_s(race, analysis, seat, by_hand)
    fouled = after["foul"] != Rule.NONE
    return {
        "tack made": np.where(tacked & ~should_tack, np.maximum(tacking_s - holding_s, 0), 0),
        "tack missed": missed_s,
        "steering": np.where(fouled, 0, steering_s),
        "foul": np.where(fouled, steering_s, 0),
    }


def _mean_next_time_to_go_s(
    race: Race, analysis: Analysis, time_to_go: TimeToGo, seat: Seat, rows: Integers
) -> Floats:
    """A step later, with a shift either way, so that the wind's luck is left out."""
    times_s = []
    for to_deg in next_winds_deg(race.scenario, race.track.wind_deg[rows]):
        (sailed := analysis.after_orders(race.track, rows)).sail(to_deg)
        times_s.append(time_to_go.mine_s(sailed.observe(seat)).min(axis=0))
    return np.asarray(np.mean(times_s, axis=0))


def _steering_s(race: Race, analysis: Analysis, seat: Seat, rows: Integers) -> Floats:
    to_go_m = []
    for batch in steered_and_helmed(race, analysis, seat, rows):
        batch.sail()
        both_m = batch.to_go_m()
        assert both_m is not None
        to_go_m.append(both_m[:, seat])
    boat = race.scenario.boat[seat]
    return np.asarray(np.subtract(*to_go_m) / (boat.speed_mps * np.cos(np.radians(boat.beat_deg))))
