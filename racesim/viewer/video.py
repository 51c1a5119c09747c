"""A race as a GIF or an MP4, drawn with no screen."""

import errno
import math
import shutil
import subprocess
import tempfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from racesim import files, progress
from racesim.coach.advice import Coach
from racesim.controller.race import Overlays, RaceController
from racesim.engine.race import Race
from racesim.errors import InputError, missing_extra
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.picture import Stills

_RESULT_SHOWN_S = 2.0
_LEAST_FREE_BYTES = 10**6
_LONGEST_S = 600.0
_FRAMES_FOR_THE_PALETTE = 24
_CAMERA_SETTLES_S = 5.0
# These may show so briefly that no sampled frame has them.
_PASSING_COLOURS = (theme.GOLD, theme.MARK, *theme.TACKS, theme.IN_TIME, theme.LATE)


class _Format(NamedTuple):
    size_px: tuple[int, int]
    px_per_unit: float
    has_charts: bool
    frames_per_s: int


FORMATS = {
    ".gif": _Format((720, 450), 0.75, False, 10),
    ".mp4": _Format((1280, 720), 1.0, True, 30),
}
_FOR_THE_WEB = ("-pix_fmt", "yuv420p", "-movflags", "+faststart")
_MAKING_A_PALETTE = ("-vf", "palettegen=96", "-update", "1")
# Dithering would make every frame of a GIF differ everywhere.
_USING_A_PALETTE = ("-filter_complex", "paletteuse=dither=none")


def write_video(race: Race, path: Path, from_s: float, to_s: float, speed: float) -> None:
    suffix = path.suffix.lower()
    form = FORMATS[suffix]
    times_s = _times_of_frames_s(race, from_s, min(to_s, race.duration_s), speed, form)
    files.require_writable(path)
    ffmpeg = _find_ffmpeg(suffix)
    shown = RaceController(race, Overlays(charts=form.has_charts))
    shown.coach = Coach(race) if shown.kind.has_forecast else None
    stills = partial(Stills, shown, form.size_px, form.px_per_unit)
    with tempfile.TemporaryDirectory() as folder:
        video, palette = Path(folder, f"video{suffix}"), Path(folder, "palette.png")
        options: Iterable[str] = _FOR_THE_WEB
        if suffix == ".gif":  # to make its palette in the same run, ffmpeg would hold every frame
            _encode(ffmpeg, form, _samples(stills(), times_s), _MAKING_A_PALETTE, palette)
            options = ("-i", str(palette), *_USING_A_PALETTE)
        # Closed, so that a failure takes its progress bar down.
        with closing(_frames(stills(), times_s, form.frames_per_s)) as frames:
            _encode(ffmpeg, form, frames, options, video)
        with video.open("rb") as finished, files.replacing(path, "video") as file:
            shutil.copyfileobj(finished, file)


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


def _frames(stills: Stills, times_s: list[float], rate: int) -> "Generator[bytes]":
    with progress.task("Filming", announce=False) as task:
        for number, time_s in enumerate(times_s):
            yield stills.rgb(time_s, 1 / rate).tobytes()
            task.update(number / len(times_s))


def _samples(stills: Stills, times_s: list[float]) -> Iterator[bytes]:
    """Frames from first to last, each with a line of every passing colour."""
    count = min(len(times_s), _FRAMES_FOR_THE_PALETTE)
    for number in np.linspace(0, len(times_s) - 1, count, dtype=int):
        pixels = stills.rgb(times_s[number], _CAMERA_SETTLES_S)
        pixels[: len(_PASSING_COLOURS)] = np.array(_PASSING_COLOURS)[:, np.newaxis]
        yield pixels.tobytes()


def _find_ffmpeg(suffix: str) -> str:
    """The system's own build is preferred, because the system keeps it up to date."""
    if installed := shutil.which("ffmpeg"):
        return installed
    try:
        from imageio_ffmpeg import get_ffmpeg_exe
    except ImportError:
        raise missing_extra("video", f"without ffmpeg on the PATH, a {suffix} file") from None
    return str(get_ffmpeg_exe())


def _encode(
    ffmpeg: str, form: _Format, rgb_frames: Iterable[bytes], options: Iterable[str], output: Path
) -> None:
    """`output` must be in a scratch folder, since a log is left beside it."""
    width_px, height_px = form.size_px
    source = f"-f rawvideo -pix_fmt rgb24 -s {width_px}x{height_px} -r {form.frames_per_s} -i -"
    command = [ffmpeg, "-loglevel", "error", *source.split(), *options, str(output)]
    log = output.with_suffix(".log")
    with log.open("wb") as errors:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors)
        try:
            assert process.stdin
            for frame in rgb_frames:
                try:
                    process.stdin.write(frame)
                except OSError as error:
                    if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is Windows'
                        break  # ffmpeg has stopped reading, and its log says why
                    raise
        finally:
            process.communicate()  # closes the pipe, broken or not, and waits
    if process.returncode:
        said = log.read_text("utf-8", "replace").strip() or f"exit code {process.returncode}"
        is_full = shutil.disk_usage(output.parent).free < _LEAST_FREE_BYTES  # so its log is empty
        disk = f"the disk of {output.parent.parent} is full; set TMPDIR to another"
        raise InputError(
            f"cannot make the video: {disk}" if is_full else f"{ffmpeg} failed: {said}"
        )
