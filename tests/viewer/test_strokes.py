import numpy as np
import pygame
import pytest

from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import polyline


def ink_of(points_px, width_px):
    """From 0 to 1, over a surface that has a margin of 10 pixels round the part drawn on."""
    whole = pygame.Surface((120, 120))
    polyline(whole.subsurface((10, 10, 100, 100)), points_px, theme.WHITE, width_px)
    return pygame.surfarray.array_green(whole) / 255


@pytest.mark.parametrize("width_px", [1, 2.7])
@pytest.mark.parametrize("angle_deg", [0, 10, 45, 80, 90, 200, 300])
def test_a_line_is_as_heavy_at_any_angle(angle_deg, width_px):
    half_px = pygame.Vector2(40, 0).rotate(angle_deg)
    ink = ink_of(50 + np.array([-half_px, half_px]), width_px)
    assert ink.sum() == pytest.approx(80 * width_px, rel=0.04)
    middle_px = [np.average(each, weights=ink) for each in np.indices(ink.shape)]
    assert middle_px == pytest.approx([60, 60], abs=0.1)


def test_nothing_spills_over_the_edge():
    ink = ink_of([(-1e12, 0), (1e12, 0), (99, 1e12), (99, -500), (-3, -3), (-3, -3)], 3)
    assert (ink[10:110, 10].min(), ink[109, 10:110].min()) == (1, 1)
    ink[10:110, 10:110] = 0
    assert not ink.any()
