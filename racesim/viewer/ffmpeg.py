"""Finding ffmpeg, and encoding frames with it."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from racesim.errors import InputError, missing_extra


def encode(
    rgb_frames: Iterable[bytes],
    size_px: tuple[int, int],
    frames_per_s: int,
    options: Iterable[str],
    suffix: str,
) -> bytes:
    """A video of the kind that the suffix names."""
    program = _find(suffix)
    source = f"-f rawvideo -pix_fmt rgb24 -s {size_px[0]}x{size_px[1]} -r {frames_per_s} -i -"
    with tempfile.TemporaryDirectory() as folder:
        video, log = Path(folder, f"video{suffix}"), Path(folder, "log")
        command = [program, "-loglevel", "error", *source.split(), *options, str(video)]
        with (
            log.open("wb") as errors,
            suppress(BrokenPipeError),  # if it stops reading, its log says why
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors) as process,
        ):
            assert process.stdin
            process.stdin.writelines(rgb_frames)
        if process.wait():
            raise InputError(f"{program} failed: {log.read_text(errors='replace').strip()}")
        return video.read_bytes()


def _find(suffix: str) -> str:
    """The system's own build is preferred, because the system keeps it up to date."""
    if installed := shutil.which("ffmpeg"):
        return installed
    try:
        from imageio_ffmpeg import get_ffmpeg_exe
    except ImportError:
        raise missing_extra("video", f"without ffmpeg on the PATH, a {suffix} file") from None
    return str(get_ffmpeg_exe())
