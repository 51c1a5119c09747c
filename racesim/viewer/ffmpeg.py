"""Finding ffmpeg, and encoding frames with it."""

import errno
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from racesim.errors import InputError, missing_extra


def find(suffix: str) -> str:
    """The system's own build is preferred, because the system keeps it up to date."""
    if installed := shutil.which("ffmpeg"):
        return installed
    try:
        from imageio_ffmpeg import get_ffmpeg_exe
    except ImportError:
        raise missing_extra("video", f"without ffmpeg on the PATH, a {suffix} file") from None
    return str(get_ffmpeg_exe())


def encode(
    program: str,
    rgb_frames: Iterable[bytes],
    size_px: tuple[int, int],
    frames_per_s: int,
    options: Iterable[str],
    output: Path,
) -> None:
    """`output` must be in a scratch folder, since a log is left beside it."""
    source = f"-f rawvideo -pix_fmt rgb24 -s {size_px[0]}x{size_px[1]} -r {frames_per_s} -i -"
    command = [program, "-loglevel", "error", *source.split(), *options, str(output)]
    log = output.with_suffix(".log")
    with log.open("wb") as errors:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors)
        try:
            assert process.stdin
            _feed(process.stdin, rgb_frames)
        finally:
            process.communicate()  # closes the pipe, broken or not, and waits
    if process.returncode:
        raise InputError(f"{program} failed: {log.read_text('utf-8', 'replace').strip()}")


def _feed(pipe: IO[bytes], frames: Iterable[bytes]) -> None:
    """Until ffmpeg stops reading. If that is early, its log says why."""
    for frame in frames:
        try:
            pipe.write(frame)
        except OSError as error:
            if isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL:  # as on Windows
                return
            raise
