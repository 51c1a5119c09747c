from dataclasses import replace

import pygame
import pytest

from racesim.viewer.app import App
from racesim.viewer.screens.lesson import STEPS, LessonScreen, lesson_setup
from tests.viewer.hands import boat, canvas, happened, next_screen, press, release, sail


@pytest.fixture
def lesson():
    screen = LessonScreen(App(), None, replace(lesson_setup(), seed=1))
    press(screen, pygame.K_RETURN)  # the countdown
    return screen


def idle(screen):
    for _ in range(40):
        screen.advance(0.5)


def test_it_waits_for_each_key_and_leads_to_the_finish(lesson):
    idle(lesson)
    for place, key in enumerate((pygame.K_LEFT, pygame.K_SPACE, pygame.K_e), start=1):
        waited_at_s = lesson.time_s
        idle(lesson)
        lesson.frame(canvas(), 0.1)
        assert (lesson.place, lesson.time_s) == (place, waited_at_s)
        press(lesson, key)
        lesson.advance(0.5)
        lesson.advance(0.5)
        release(lesson, key)
        sail(lesson, 30, until=lambda: lesson.place > place or lesson.is_waiting)  # noqa: B023
    for place, leg in ((4, 0), (5, 1), (6, 2)):
        lesson.frame(canvas(), 0.0)
        assert (lesson.place, boat(lesson)["leg"]) == (place, leg)
        sail(lesson, until=lambda: lesson.place > place)  # noqa: B023
    assert lesson.reviewable_race().result.ending == "finish"


def test_a_wrong_key_neither_moves_it_on_nor_is_obeyed_later(lesson):
    idle(lesson)
    press(lesson, pygame.K_SPACE, pygame.K_SPACE)
    idle(lesson)
    assert (lesson.place, lesson.is_waiting) == (1, True)
    before = happened(lesson)
    press(lesson, pygame.K_UP)
    sail(lesson, 3)
    assert not {"tack", "gybe"} & set(happened(lesson)[len(before) :])


def test_its_steps_can_be_skipped_and_it_can_be_begun_again(lesson):
    press(lesson, *[pygame.K_RETURN] * 20)
    sail(lesson, 30)
    assert lesson.place == len(STEPS) - 1
    press(lesson, pygame.K_r)
    assert next_screen(lesson).place == 0
