"""A race as a GIF or an MP4, drawn with no screen."""

import math
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pygame

from racesim import files, progress
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.viewer import ffmpeg
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.coaching import Coach
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Picture

_RESULT_SHOWN_S = 2.0
_LONGEST_S = 600.0


class _Format(NamedTuple):
    size_px: tuple[int, int]
    px_per_unit: float
    frames_per_s: int
    has_charts: bool
    options: tuple[str, ...]


# Dithering would make every frame of a GIF differ everywhere.
_PALETTE = "split[a][b];[a]palettegen=96[p];[b][p]paletteuse=dither=none"
_FOR_THE_WEB = ("-pix_fmt", "yuv420p", "-movflags", "+faststart")
FORMATS = {
    ".gif": _Format((720, 450), 0.75, 10, False, ("-filter_complex", _PALETTE)),
    ".mp4": _Format((1280, 720), 1.0, 30, True, _FOR_THE_WEB),
}


def write_video(race: Race, path: Path, from_s: float, to_s: float, speed: float) -> None:
    suffix = path.suffix.lower()
    form = FORMATS[suffix]
    times_s = _times_of_frames_s(race, from_s, min(to_s, race.duration_s), speed, form)
    files.require_writable(path)
    with closing(_frames(race, times_s, form)) as frames:  # a failure takes its progress bar down
        video = ffmpeg.encode(frames, form.size_px, form.frames_per_s, form.options, suffix)
    with files.replacing(path) as file:
        file.write(video)


def _times_of_frames_s(
    race: Race, from_s: float, to_s: float, speed: float, form: _Format
) -> list[float]:
    if not 0 <= from_s <= to_s:
        within = f"within the race's {race.duration_s:.0f} s"
        raise InputError(f"--from and --to must be in order, and {within}")
    if not 0 < speed < math.inf or (to_s - from_s) / speed > _LONGEST_S:
        at_most = f"at most {_LONGEST_S:g} s long"
        raise InputError(f"--speed must be above 0, and make the video {at_most}")
    length_s = (to_s - from_s) / speed + (_RESULT_SHOWN_S if to_s == race.duration_s else 0)
    frames = 1 + math.ceil(length_s * form.frames_per_s)
    return [min(from_s + speed * frame / form.frames_per_s, to_s) for frame in range(frames)]


def _frames(race: Race, times_s: list[float], form: _Format) -> Generator[bytes, None, None]:
    overlays = Overlays(charts=form.has_charts)
    picture = Picture(race.scenario, race.duration_s, overlays, footer_height=0)
    if (first := Moment.of(race, 0.0)).kind.has_forecast:
        picture.extras.coach = Coach(first)
    canvas = Canvas(pygame.Surface(form.size_px), form.px_per_unit)
    with progress.task("Filming", announce=False) as task:
        for number, time_s in enumerate(times_s):
            picture.draw(canvas, Moment.of(race, time_s), 1 / form.frames_per_s)
            if time_s == race.duration_s:
                picture.draw_result(canvas, race)
            yield pygame.image.tobytes(canvas.surface, "RGB")
            task.update(number / len(times_s))
