"""A finding is data, and `words` has English for whatever it can hold."""

import ast
import inspect

from racesim import Action, Seat, run_race
from racesim.coach import reasons, words
from racesim.coach.findings import Verdict, findings_in_one_beat
from racesim.coach.reasons import Why
from racesim.coach.values import Values
from tests.crew import Holds


def findings_in(race):
    values = Values(race)
    values.catch_up(len(race.track))
    return findings_in_one_beat(values)[0]


def test_findings_do_not_depend_on_their_words(monkeypatch):
    race = run_race(Holds, "level-1", seed=19399)
    worst, *_ = found = findings_in(race)
    kind, why, better, *_ = worst.verdict
    assert (worst.seat, kind, better) == (Seat.A, "tack missed", Action.TACK)
    assert why.reason == "past_layline"
    monkeypatch.setattr(words, "REASONS", dict.fromkeys(words.REASONS, "because"))
    assert findings_in(race) == found


def test_every_reason_that_can_be_given_has_words():
    given = {
        text.value
        for statement in ast.walk(ast.parse(inspect.getsource(reasons)))
        if isinstance(statement, ast.Return) and not isinstance(statement.value, ast.Call)
        for text in ast.walk(statement)
        if isinstance(text, ast.Constant) and isinstance(text.value, str)
    }
    assert reasons.ABOUT_A_LAYLINE < given <= words.REASONS.keys()


def test_a_verdict_is_worded_with_its_figures():
    flurry = Why("lifted", {"shift_deg": 6.2, "turns": 3, "turns_s": 25.0})
    verdict = Verdict("gybe made", flurry, Action.HOLD)
    assert words.what_was_better(verdict) == "better to hold: lifted by 6°; 3 turns in 25 s"
    assert words.deed(verdict) == "should not have gybed (lifted by 6°; 3 turns in 25 s)"
    foul = Verdict("foul", Why("foul", {"rule": 10}))
    assert words.deed(foul) == "fouled (rule 10: port keeps clear of starboard)"
