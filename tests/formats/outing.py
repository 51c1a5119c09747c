"""One invented outing, for tests to write out in any dialect, and what a reader must make of it."""

import cmath
import math
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor
from typing import NamedTuple

import pytest

MPS_PER_KN = 1852 / 3600


class Moment(NamedTuple):
    time: datetime
    direction_deg: float
    wind_kn: float
    heading_deg: float
    boat_kn: float

    @property
    def angle_deg(self):
        return (self.direction_deg - self.heading_deg + 180) % 360 - 180

    @property
    def apparent(self):
        """Its angle in degrees and its speed in knots."""
        felt_kn = cmath.rect(self.wind_kn, math.radians(self.angle_deg)) + self.boat_kn
        return math.degrees(cmath.phase(felt_kn)), abs(felt_kn)

    @property
    def unix_s(self):
        return int(self.time.timestamp())

    @property
    def iso(self):
        return f"{self.time:%Y-%m-%dT%H:%M:%S}.000Z"


def _moment(step):
    """She tacks half way, and the day changes."""
    direction_deg = 230 + 5 * math.sin(step / 4)
    off_the_wind_deg = (43 + 2 * math.cos(step)) * (1 if step < 15 else -1)
    return Moment(
        datetime(2025, 6, 30, 23, 59, 30, tzinfo=UTC) + timedelta(seconds=2 * step),
        direction_deg,
        14 + math.sin(step),
        direction_deg - off_the_wind_deg,
        6 + math.cos(step) / 5,
    )


OUTING = [_moment(step) for step in range(30)]


def written(*parts, top=""):
    """Each part gives a line, or none, for each moment."""
    lines = [top, *(part(moment) for moment in OUTING for part in parts)]
    return "".join(f"{line}\n" for line in lines if line)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}"


def assert_is_the_outing(log):
    assert log.times_s == pytest.approx([2 * step for step in range(len(OUTING))], abs=0.01)
    assert log.directions_deg == pytest.approx([each.direction_deg for each in OUTING], abs=0.2)
    mean_kn = sum(each.wind_kn for each in OUTING) / len(OUTING)
    assert log.mean_speed_kn == pytest.approx(mean_kn, abs=0.03)


def told(log):
    return "\n".join([log.source, *log.warnings])
