"""How much the window shows, and how large."""

from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from racesim import Seat
from racesim.viewer import window
from racesim.viewer.drawing.boats import area_of
from racesim.viewer.drawing.camera import Camera, CourseCanvas
from tests.controller.races import on_the_beat
from tests.frames import Frame, shown_at, words_drawn
from tests.viewer.hands import canvas, press, sailing
from tests.viewer.test_full_picture import GUN_S, placed, staged

pytestmark = pytest.mark.usefixtures("no_coach")
SIZE_PX = (1280, 500)


def far_apart():
    return staged(placed(-400, 380, 39, 1), placed(400, -200, 39, 1))


@pytest.mark.parametrize("steered", [(), (Seat.B,), tuple(Seat)], ids=str)
@pytest.mark.parametrize("notches", [-9, 0, 9])
def test_at_any_zoom_the_boat_that_is_followed_is_in_view_and_no_speck(steered, notches):
    frame = shown_at(far_apart(), GUN_S + 30, steered).frame()
    (camera := Camera()).zoom(notches)
    water = CourseCanvas(canvas(SIZE_PX), camera.follow(frame, SIZE_PX, 9.0))
    area = area_of(water, frame, frame.boats[frame.followed])
    assert water.bounds.contains(area)
    assert water.px(area.width) >= 22


def test_a_person_sails_to_scale_and_an_arrow_shows_where_the_other_boat_is():
    alone, watched = (Frame(far_apart(), GUN_S + 30, steered=it).words for it in ((Seat.A,), ()))
    assert "B, 124 lengths" in alone - watched


@pytest.mark.parametrize(
    ("event", "times"),
    [
        (pygame.Event(pygame.KEYDOWN, key=pygame.K_RIGHTBRACKET), 1.4),
        (pygame.Event(pygame.KEYDOWN, key=pygame.K_8, unicode="["), 1 / 1.4),
        (pygame.Event(pygame.KEYDOWN, key=pygame.K_PAGEUP), 1.4),
        (pygame.Event(pygame.MOUSEWHEEL, y=2), 1.4**2),
    ],
    ids=["]", "German [", "Page Up", "wheel"],
)
def test_keys_and_the_wheel_zoom(event, times):
    screen, race = sailing(on_the_beat())
    before = screen.picture.camera.follow(race.frame(), SIZE_PX, 9.0)
    screen.handle(event)
    after = screen.picture.camera.follow(race.frame(), SIZE_PX, 9.0)
    assert after.px_per_m / before.px_per_m == pytest.approx(times)


def test_an_echo_of_a_key_says_who_did_it_and_is_not_by_the_boat():
    screen, race = sailing(on_the_beat())
    notes = race.frame().boats[Seat.A].notes
    press(screen, pygame.K_SPACE)
    with words_drawn() as words:
        screen.frame(canvas(), 0.0)
    assert "you tack" in words
    assert race.frame().boats[Seat.A].notes == notes


@pytest.mark.parametrize("desktop", [(1024, 768), (1366, 768), (1440, 900), (3840, 2160)], ids=str)
def test_the_window_leaves_room_for_a_title_and_a_task_bar_and_is_not_tiny(desktop):
    width, height = window.size_on(desktop)
    assert 0.6 * desktop[0] < width < desktop[0]
    assert 0.7 * desktop[1] < height <= desktop[1] - 100


def test_on_a_dense_screen_a_click_lands_on_the_pixel_under_it():
    dense = SimpleNamespace(size=(640, 400), get_surface=lambda: pygame.Surface((1280, 800)))
    click = pygame.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=(50, 156))
    assert np.array_equal(window._in_pixels(click, dense).pos, (100, 312))
