import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from benchmarks.full_race_rivals import LeftToTheHelm
from racesim import run_race
from racesim.viewer import sounds
from racesim.viewer.app import App
from racesim.viewer.screens.playback import ReplayScreen
from tests.controller.races import NeverEnters, small_match
from tests.viewer.hands import canvas, press


def listening():
    heard = []
    return App(speaker=SimpleNamespace(play=heard.append, hush=lambda: None)), heard


@pytest.fixture(scope="module")
def race():
    return run_race(NeverEnters, LeftToTheHelm, small_match(), seed=1)


def test_a_replay_sounds_as_it_plays_but_not_as_it_jumps_or_is_scrubbed(race):
    app, heard = listening()
    screen = ReplayScreen(app, None, race, from_s=1.0)
    screen.frame(canvas(), 0.0)
    press(screen, pygame.K_UP, pygame.K_UP, pygame.K_UP, pygame.K_END)
    screen.frame(canvas(), 0.1)
    screen.handle(pygame.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=screen._timeline_px.center))
    for x in (0, 800, 0):
        screen.handle(pygame.Event(pygame.MOUSEMOTION, pos=(x, 0)))
        screen.frame(canvas(), 0.1)
    assert heard == []
    screen.handle(pygame.Event(pygame.MOUSEBUTTONUP, button=1))
    screen.frame(canvas(), 1000.0)
    assert heard == ["finish", "penalty"]


def test_mute_silences_it(race):
    app, heard = listening()
    press(screen := ReplayScreen(app, None, race), pygame.K_o)
    screen.frame(canvas(), 0.1)
    press(screen, pygame.K_o)
    screen.frame(canvas(), 8.0)
    assert heard == ["one minute"]


def test_only_one_horn_and_one_whistle_ever_sound_at_once():
    speaker = sounds.Speaker()
    for signal in ("gun", "penalty", "finish", "penalty", "recall"):
        speaker.play(signal)
    channels = map(pygame.mixer.Channel, range(pygame.mixer.get_num_channels()))
    assert not any(channel.get_busy() for channel in list(channels)[2:])
    assert pygame.mixer.get_init() == (sounds.SAMPLES_PER_S, -16, 1)
    speaker.hush()
    assert not pygame.mixer.get_busy()


@pytest.mark.parametrize(("signal", "pitches_hz"), [("gun", (250, 450)), ("penalty", (2400, 3000))])
def test_a_horn_is_low_and_a_whistle_high_and_neither_clicks(signal, pitches_hz):
    samples = sounds.samples_of(signal)
    loudest_hz = np.abs(np.fft.rfft(samples)).argmax() * sounds.SAMPLES_PER_S / len(samples)
    assert pitches_hz[0] < loudest_hz < pitches_hz[1]
    assert (samples[0], samples[-1], np.abs(samples).max() < 1) == (0, 0, True)


def test_with_no_sound_device_nothing_is_said(write):
    no_cards = {"SDL_AUDIODRIVER": "alsa", "ALSA_CONFIG_PATH": str(write("alsa.conf", ""))}
    code = """import sys; from racesim.viewer.sounds import Speaker
(speaker := Speaker()).play('gun'); speaker.hush(); print('still heard', file=sys.stderr)"""
    command = [sys.executable, "-c", code]
    ran = subprocess.run(command, env=os.environ | no_cards, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "", "still heard\n")
