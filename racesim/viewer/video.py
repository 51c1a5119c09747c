"""A race as a GIF or an MP4, drawn with no screen."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pygame

from racesim import files, progress
from racesim.coach.analysis import Analysis
from racesim.engine.race import Race
from racesim.errors import InputError, missing_extra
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
    codec: str
    pixels: str
    options: tuple[str, ...]


# Dithering would make every frame of a GIF differ everywhere.
_PALETTE = "split[a][b];[a]palettegen=96[p];[b][p]paletteuse=dither=none"
_FOR_THE_WEB = ("-crf", "23", "-movflags", "+faststart")
FORMATS = {
    ".gif": _Format((720, 450), 0.75, 10, False, "gif", "pal8", ("-filter_complex", _PALETTE)),
    ".mp4": _Format((1280, 720), 1.0, 30, True, "libx264", "yuv420p", _FOR_THE_WEB),
}


def write_video(race: Race, path: Path, from_s: float, to_s: float, speed: float) -> None:
    try:
        from imageio_ffmpeg import write_frames
    except ImportError:
        raise missing_extra("video", f"a {path.suffix} file") from None
    kind = FORMATS[path.suffix.lower()]
    times_s = _times_of_frames_s(race, from_s, min(to_s, race.duration_s), speed, kind)
    files.require_writable(path)

    with tempfile.TemporaryDirectory() as folder, progress.task("Filming", announce=False) as task:
        draft = Path(folder, f"race{path.suffix.lower()}")
        ffmpeg = write_frames(
            draft,
            kind.size_px,
            pix_fmt_out=kind.pixels,
            fps=kind.frames_per_s,
            quality=None,
            codec=kind.codec,
            macro_block_size=1,
            output_params=list(kind.options),
        )
        with closing(ffmpeg):
            ffmpeg.send(None)
            for number, frame in enumerate(_frames(race, times_s, kind)):
                ffmpeg.send(frame)
                task.update(number / len(times_s))
        with files.replacing(path) as file:
            file.write(draft.read_bytes())


def _times_of_frames_s(
    race: Race, from_s: float, to_s: float, speed: float, kind: _Format
) -> list[float]:
    if not 0 <= from_s <= to_s:
        within = f"within the race's {race.duration_s:.0f} s"
        raise InputError(f"--from and --to must be in order, and {within}")
    if not 0 < speed < math.inf or (to_s - from_s) / speed > _LONGEST_S:
        at_most = f"at most {_LONGEST_S:g} s long"
        raise InputError(f"--speed must be above 0, and make the video {at_most}")
    length_s = (to_s - from_s) / speed + (_RESULT_SHOWN_S if to_s == race.duration_s else 0)
    frames = 1 + math.ceil(length_s * kind.frames_per_s)
    return [min(from_s + speed * frame / kind.frames_per_s, to_s) for frame in range(frames)]


def _frames(race: Race, times_s: list[float], kind: _Format) -> Iterator[bytes]:
    overlays = Overlays(charts=kind.has_charts)
    picture = Picture(race.scenario, race.duration_s, overlays, footer_height=0)
    if race.scenario.course:
        picture.extras.coach = Coach(Analysis(race.scenario, race.seed))
    canvas = Canvas(pygame.Surface(kind.size_px), kind.px_per_unit)
    for time_s in times_s:
        picture.draw(canvas, Moment.of(race, time_s), 1 / kind.frames_per_s)
        if time_s == race.duration_s:
            picture.draw_result(canvas, race)
        yield pygame.image.tobytes(canvas.surface, "RGB")
