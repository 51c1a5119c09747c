"""The race committee's horn and the umpire's whistle, made in code."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
import pygame

from racesim.arrays import Floats
from racesim.controller.frame import Signal

SAMPLES_PER_S = 22050
_LOUDNESS = 0.3
_HORN_HZ = (311.0, 392.0)  # two trumpets, a third apart
_WHISTLE_HZ, _TRILL_HZ = 2700.0, 32.0
_BLASTS_S: dict[Signal, tuple[float, ...]] = {
    "entry": (0.45,),
    "one minute": (0.7,),
    "gun": (1.1,),
    "recall": (0.7, 0.3, 0.3),
    "finish": (0.9,),
    "penalty": (0.6,),
}
_BETWEEN_BLASTS_S, _FADE_S = 0.12, 0.03


class Speaker:
    """It looks for a sound device only when it first has something to play."""

    def play(self, signal: Signal) -> None:
        """A horn cuts the last horn short, and a whistle the last whistle, so none pile up."""
        if self._sounds:
            pygame.mixer.Channel(int(signal == "penalty")).play(self._sounds[signal])

    def hush(self) -> None:
        if vars(self).get("_sounds"):
            pygame.mixer.stop()

    @cached_property
    def _sounds(self) -> dict[Signal, "pygame.mixer.Sound"]:
        try:
            with _stderr_shut():
                pygame.mixer.init(SAMPLES_PER_S, size=-16, channels=1, allowedchanges=0)
        except (pygame.error, NotImplementedError):  # the second, if pygame was built without sound
            return {}
        return {
            signal: pygame.mixer.Sound(buffer=(32767 * samples_of(signal)).astype(np.int16).data)
            for signal in _BLASTS_S
        }


def samples_of(signal: Signal) -> Floats:
    """Between −1 and 1."""
    voice = _whistle if signal == "penalty" else _horn
    parts = []
    for blast_s in _BLASTS_S[signal]:
        times_s = np.arange(0, blast_s, 1 / SAMPLES_PER_S)
        swell = np.minimum(np.minimum(times_s, blast_s - times_s) / _FADE_S, 1)  # or it clicks
        parts += [swell * voice(times_s), np.zeros(int(_BETWEEN_BLASTS_S * SAMPLES_PER_S))]
    samples: Floats = np.concatenate(parts)
    return samples * (_LOUDNESS / float(np.abs(samples).max()))


def _horn(times_s: Floats) -> Floats:
    """Rich in overtones, as a reed is."""
    overtones = np.arange(1, 9)
    pitches_hz, strengths = np.outer(_HORN_HZ, overtones).ravel(), np.tile(1 / overtones, 2)
    return np.asarray(strengths @ np.sin(2 * np.pi * np.outer(pitches_hz, times_s)))


def _whistle(times_s: Floats) -> Floats:
    """The pea makes both its pitch and its loudness flutter."""
    trill = np.sin(2 * np.pi * _TRILL_HZ * times_s)
    return np.asarray((1 + 0.4 * trill) * np.sin(2 * np.pi * _WHISTLE_HZ * times_s + 4 * trill))


@contextmanager
def _stderr_shut() -> Iterator[None]:
    """With no sound card, ALSA complains at length, from C."""
    if sys.platform != "linux" or sys.stderr is None:
        yield
        return
    with os.fdopen(os.dup(2), "wb") as kept, Path(os.devnull).open("wb") as nowhere:
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(kept.fileno(), 2)
