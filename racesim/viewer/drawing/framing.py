"""What the camera takes in besides the boats: the line, or the mark that they are coming to."""

import math

from pygame import Vector2

from racesim.engine.kind import Line, Mark
from racesim.physics.terms import Seat
from racesim.viewer.drawing.camera import Camera, View
from racesim.viewer.drawing.canvas import Point
from racesim.viewer.drawing.legs import distance_m, legs_of, points_of
from racesim.viewer.drawing.moment import Moment

_EASING_S = 0.6
# In boat lengths from the nearer boat. Beyond these, the view lets go of a thing by degrees.
_START_HELD, _GOAL_HELD, _LAST_MARK_HELD = 40.0, 10.0, 2.0
_LETTING_GO = 6.0
_APPROACH_LENGTHS = 12


class Framing:
    def __init__(self, boat_length_m: float) -> None:
        self._camera, self._length_m = Camera(boat_length_m), boat_length_m
        self._shares: dict[Mark | Line, float] = {}

    def follow(self, moment: Moment, size_px: tuple[int, int], elapsed_s: float) -> View:
        """A mark or a line is taken in by degrees, so that the view never jumps."""
        points_m = [(pose.x_m, pose.y_m) for pose in moment.poses]
        middle_m, landmarks_m = Vector2(points_m[0]).lerp(points_m[1], 0.5), []
        for end in dict.fromkeys(moment.kind.leg_ends):
            share = self._share_in_view(end, moment, elapsed_s)
            reached_m = (middle_m.lerp(each, share) for each in points_of(end))
            landmarks_m += [(each.x, each.y) for each in reached_m]
        if not moment.is_round_a_course:
            points_m += self._towards_the_finish(moment, points_m)
        return self._camera.follow(points_m, size_px, elapsed_s, landmarks_m)

    def _share_in_view(self, end: Mark | Line, moment: Moment, elapsed_s: float) -> float:
        wanted = most = 0.0
        for seat, leg in zip(Seat, legs_of(moment), strict=True):
            lengths = distance_m(end, moment.poses[seat][:2]) / self._length_m
            most = max(most, _hold(lengths, _START_HELD))
            if end == leg.end:
                wanted = max(wanted, _hold(lengths, _GOAL_HELD if leg.number else _START_HELD))
            elif leg.number and end == moment.kind.leg_ends[leg.number - 1]:
                wanted = max(wanted, _hold(lengths, _LAST_MARK_HELD))
        # What is wanted changes at a stroke as a leg ends, and as a replay jumps.
        was = self._shares.get(end, wanted)
        self._shares[end] = min(wanted + (was - wanted) * math.exp(-elapsed_s / _EASING_S), most)
        return self._shares[end]

    def _towards_the_finish(self, moment: Moment, boats_m: list[Point]) -> list[Point]:
        approach_m = _APPROACH_LENGTHS * self._length_m
        if (to_go_m := moment.to_go_m) is None or to_go_m.min() >= approach_m:
            return []
        share = min(3 * (1 - to_go_m.min() / approach_m), 1)
        (x_m, y_m), mark = boats_m[to_go_m.argmin()], moment.kind.course.marks[-1].position_m
        return [(x_m + share * (mark[0] - x_m), y_m + share * (mark[1] - y_m))]


def _hold(lengths: float, held_lengths: float) -> float:
    return min(max(1 - (lengths - held_lengths) / _LETTING_GO, 0.0), 1.0)
