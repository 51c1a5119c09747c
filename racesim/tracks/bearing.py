"""Roughly where the wind was from. A boat that zigzags holds the same angle to it on each side."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.tracks.trails import Trail

_TURN_DEG = (40.0, 130.0)
_TURN_S, _BOARD_S = 6, 26  # from the middle of a turn: to the end of it, and of what is measured
_NO_GO_DEG = 22.0
_UPWIND_DEG, _DOWNWIND_DEG = 65.0, 120.0


def wind_bearing_deg(trails: Sequence[Trail]) -> float:
    """Turns between like speeds say which line it blew along. She makes less good against it."""
    votes = np.zeros(180)
    for trail in trails:
        axes_deg, weights = _zigzags(trail)
        votes += np.bincount(np.rint(axes_deg).astype(int) % 180, weights, 180)
    votes = np.tile(gaussian_filter1d(votes, 7, mode="wrap"), 2)
    votes = votes / (votes.max() or 1) + 0.1  # a race with no tacks is left to the other signs

    courses_deg = np.concatenate([trail.course_deg[trail.is_sailing] for trail in trails])
    speeds_mps = np.concatenate([trail.speed_mps[trail.is_sailing] for trail in trails])
    stride = 1 + len(speeds_mps) // 4000
    tried_deg = np.arange(0, 360, 5)
    fits = [_fit(courses_deg[::stride] - each, speeds_mps[::stride]) for each in tried_deg]
    return float(np.argmax(votes * np.interp(np.arange(360), tried_deg, fits, period=360)))


def share_head_to_wind(trails: Sequence[Trail]) -> float:
    """Of the distance sailed, on a chart with the wind up. A tack is too quick to count."""
    velocities = np.concatenate(
        [trail.mean_velocity_mps(-2, 2)[trail.is_sailing] for trail in trails]
    )
    is_too_high = np.abs(np.angle(velocities, deg=True)) < _NO_GO_DEG / 2
    return float(np.abs(velocities[is_too_high]).sum() / np.abs(velocities).sum())


def usual_vmgs_mps(trails: Sequence[Trail]) -> tuple[float, float]:
    """Up and down the wind, on a chart with the wind up."""
    courses_deg = np.concatenate([trail.course_deg[trail.is_sailing] for trail in trails])
    speeds_mps = np.concatenate([trail.speed_mps[trail.is_sailing] for trail in trails])
    return _vmgs_mps(np.abs(courses_deg), speeds_mps)


def _zigzags(trail: Trail) -> tuple[Floats, Floats]:
    """For each turn that could be a tack or a gybe: the bearing that halves it, and a weight."""
    before = trail.mean_velocity_mps(-_BOARD_S, -_TURN_S)
    after = trail.mean_velocity_mps(_TURN_S, _BOARD_S)
    turn_deg = np.abs(np.angle(after * before.conj(), deg=True))
    rows, _ = find_peaks(turn_deg * trail.is_sailing, height=_TURN_DEG, distance=_BOARD_S)
    before, after = before[rows], after[rows]
    slower, faster = np.sort(np.abs([before, after]), axis=0)
    halving_deg = np.angle(before / np.abs(before) + after / np.abs(after), deg=True)
    return halving_deg, slower * (slower / faster) ** 4


def _fit(angles_deg: Floats, speeds_mps: Floats) -> float:
    """How like a boat's these are, from 0 to 1, as angles to the wind."""
    angles_deg = np.abs(wrapped_deg(angles_deg))
    up_mps, down_mps = _vmgs_mps(angles_deg, speeds_mps)
    in_the_no_go = speeds_mps[angles_deg < _NO_GO_DEG].sum() / speeds_mps.sum()
    return float(np.exp(-12 * in_the_no_go) / (1 + (up_mps / down_mps) ** 6))


def _vmgs_mps(angles_deg: Floats, speeds_mps: Floats) -> tuple[float, float]:
    """A high quantile, since much of a day is spent waiting."""
    vmg_mps = np.abs(speeds_mps * np.cos(np.radians(angles_deg)))
    up, down = vmg_mps[angles_deg < _UPWIND_DEG], vmg_mps[angles_deg > _DOWNWIND_DEG]
    if min(len(up), len(down)) < 0.02 * len(vmg_mps):  # she went only one way
        usual_mps = float(np.quantile(vmg_mps, 0.7))
        return (usual_mps, 1.3 * usual_mps) if len(up) > len(down) else (usual_mps, usual_mps)
    return float(np.quantile(up, 0.7)), float(np.quantile(down, 0.7))
