from dataclasses import replace

import pytest

from racesim import Seat
from racesim.controller.lesson import STEPS, LessonController, lesson_setup
from racesim.controller.live import Session
from tests.controller.races import boat, happened, sail, stopped_clock


@pytest.fixture
def lesson():
    lesson = LessonController(replace(lesson_setup(), seed=1), Session(clock_s=stopped_clock))
    lesson.start_now()
    return lesson


def idle(lesson):
    for _ in range(40):
        lesson.advance(0.5)


def test_it_waits_for_each_key_and_leads_to_the_finish(lesson):
    idle(lesson)
    for place, move in enumerate(("left", "helm", "tack", "ease"), start=1):
        waited_at_s = lesson.time_s
        idle(lesson)
        assert lesson.frame().instruction.is_waiting
        assert (lesson.place, lesson.time_s) == (place, waited_at_s)
        lesson.steering[Seat.A].press(move)
        lesson.advance(0.5)
        lesson.advance(0.5)
        lesson.steering[Seat.A].release()
        sail(lesson, 30, until=lambda: lesson.place > place or lesson.is_waiting)  # noqa: B023
    for place, leg in ((5, 0), (6, 1), (7, 2)):
        assert lesson.frame().instruction.title == f"Step {place + 1} of {len(STEPS)}"
        assert (lesson.place, boat(lesson)["leg"]) == (place, leg)
        sail(lesson, until=lambda: lesson.place > place)  # noqa: B023
    assert lesson.recorded.result.ending == "finish"


def test_a_wrong_key_neither_moves_it_on_nor_is_obeyed_later(lesson):
    idle(lesson)
    lesson.steering[Seat.A].press("tack")
    lesson.steering[Seat.A].press("tack")
    idle(lesson)
    assert (lesson.place, lesson.is_waiting) == (1, True)
    before = happened(lesson)
    lesson.steering[Seat.A].press("luff")
    sail(lesson, 3)
    assert not {"tack", "gybe"} & set(happened(lesson)[len(before) :])
