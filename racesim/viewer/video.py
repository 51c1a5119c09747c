"""A race as a GIF or an MP4, drawn with no screen."""

import math
import tempfile
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pygame

from racesim import files, progress
from racesim.coach.analysis import Analysis
from racesim.engine.race import Race
from racesim.errors import InputError, missing_extra
from racesim.viewer.drawing import cards
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.coaching import Coach
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Picture

_RESULT_SHOWN_S = 2.0
_LONGEST_S = 600.0


class _Format(NamedTuple):
    size_px: tuple[int, int]
    frames_per_s: int
    has_charts: bool
    codec: str
    pixels: str
    options: tuple[str, ...]


# Dithering would make every frame of a GIF differ everywhere.
_PALETTE = "split[a][b];[a]palettegen=96[p];[b][p]paletteuse=dither=none"
FORMATS = {
    ".gif": _Format((720, 450), 10, False, "gif", "pal8", ("-filter_complex", _PALETTE)),
    ".mp4": _Format(
        (1280, 720), 30, True, "libx264", "yuv420p", ("-crf", "23", "-movflags", "+faststart")
    ),
}


def write_video(race: Race, path: Path, from_s: float, to_s: float, speed: float) -> None:
    try:
        from imageio_ffmpeg import write_frames
    except ImportError:
        raise missing_extra("video", f"a {path.suffix} file") from None
    to_s = min(to_s, race.duration_s)
    if not 0 <= from_s <= to_s:
        raise InputError(
            f"--from and --to must be in order, and within the race's {race.duration_s:.0f} s"
        )
    if not 0 < speed < math.inf or (to_s - from_s) / speed > _LONGEST_S:
        raise InputError(
            f"--speed must be above 0, and make the video at most {_LONGEST_S:g} s long"
        )
    files.require_writable(path)

    kind = FORMATS[path.suffix.lower()]
    picture = Picture(race.scenario, race.duration_s, Overlays(charts=kind.has_charts), 0)
    if race.scenario.course:
        picture.extras.coach = Coach(Analysis(race.scenario, race.seed))
    canvas = Canvas(
        pygame.Surface(kind.size_px), kind.size_px[0] / 960 if not kind.has_charts else None
    )
    frame_s = 1 / kind.frames_per_s
    frames = 1 + math.ceil(
        ((to_s - from_s) / speed + _RESULT_SHOWN_S * (to_s == race.duration_s)) / frame_s
    )
    with tempfile.TemporaryDirectory() as folder, progress.task("Filming", announce=False) as task:
        draft = Path(folder, f"race{path.suffix.lower()}")
        ffmpeg = write_frames(
            draft, kind.size_px, pix_fmt_out=kind.pixels, fps=kind.frames_per_s, quality=None,
            codec=kind.codec, macro_block_size=1, output_params=list(kind.options),
        )  # fmt: skip
        with closing(ffmpeg):
            ffmpeg.send(None)
            for frame in range(frames):
                time_s = min(from_s + frame * frame_s * speed, to_s)
                picture.draw(canvas, Moment.of(race, time_s), frame_s)
                if time_s == race.duration_s:
                    cards.draw_result(canvas, picture.layout(canvas).water, race)
                ffmpeg.send(pygame.image.tobytes(canvas.surface, "RGB"))
                task.update(frame / frames)
        with files.replacing(path) as file:
            file.write(draft.read_bytes())
