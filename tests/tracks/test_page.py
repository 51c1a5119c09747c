"""The page that plays a race, in a real browser the size of a phone, by real clicks."""

import dataclasses
import json
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from racesim import load_replay, save_replay
from racesim.coach.review import review
from racesim.tracks.finding import Known
from racesim.tracks.importing import import_race
from tests.tracks.water import a_day, written

NAME = "<img src=x onerror=\"document.title='!'\"><!--<script>"
SAMPLE = Path(__file__).parents[2] / "replays" / "sample-paper.json"


class Browser:
    """Chromium's DevTools protocol, over the pipes that it offers in place of a port."""

    def __init__(self, process):
        self._process, self._sent, self._session, self.events = process, 0, {}, []
        target = self.ask("Target.createTarget", url="about:blank")
        self._session = self.ask("Target.attachToTarget", **target, flatten=True)
        for domain in ("Runtime", "Network", "Log"):
            self.ask(f"{domain}.enable")
        phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": True}
        self.ask("Emulation.setDeviceMetricsOverride", **phone)

    def ask(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params} | self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        while True:
            text = b"".join(iter(lambda: self._process.stdout.read(1) or b"\0", b"\0"))
            if (heard := json.loads(text)).get("id") == self._sent:
                return heard["result"]
            self.events.append(heard)

    def value(self, script):
        return self.ask("Runtime.evaluate", expression=script, returnByValue=True)["result"].get(
            "value"
        )

    def wait_for(self, script):
        deadline_s = time.monotonic() + 60
        while not self.value(script):
            assert time.monotonic() < deadline_s, script
            time.sleep(0.05)

    def open(self, path):
        self.ask("Page.navigate", url=(url := Path(path).resolve().as_uri()))
        self.wait_for(f"location.href == '{url}' && document.querySelector('#clock')?.textContent")

    def click(self, selector, along=0.5):
        it = f"document.querySelector('{selector}')"
        box = self.value(f"{it}.scrollIntoView(); {it}.getBoundingClientRect().toJSON()")
        at = {"x": box["x"] + along * box["width"], "y": box["y"] + box["height"] / 2}
        for what in ("mousePressed", "mouseReleased"):
            self.ask("Input.dispatchMouseEvent", type=what, button="left", clickCount=1, **at)

    @property
    def time_s(self):
        return float(self.value("document.querySelector('#scrub').value"))


@pytest.fixture
def browser(tmp_path):
    if os.name != "posix" or not (
        chromium := shutil.which("chromium") or shutil.which("chromium-browser")
    ):
        pytest.skip("Chromium is not installed, so the page cannot be opened")
    flags = "--headless --disable-gpu --no-first-run --disable-background-networking"
    flags += " --disable-component-update --remote-debugging-pipe" + " --no-sandbox" * (
        os.geteuid() == 0
    )
    command = [
        "sh",
        "-c",
        f'exec "$0" {flags} --user-data-dir=profile 3<&0 4>&1 >/dev/null',
        chromium,
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Browser(process)
        process.terminate()


@pytest.fixture
def race(tmp_path):
    race = import_race(
        written(tmp_path, a_day(1, beyond_s=25), every_s=2), Known(gun="12:05:00")
    ).race
    save_replay(race := dataclasses.replace(race, skippers=(NAME, "them")), "race.json")
    return race


def test_it_plays_scrubs_and_jumps_to_each_mistake(race, racesim, browser):
    racesim("export race.json -o real.html")
    racesim(f"export {SAMPLE} -o simulated.html")
    browser.open("real.html")
    assert NAME in browser.value("document.body.innerText")
    assert browser.value("document.images.length") == 0
    assert browser.value("document.documentElement.scrollWidth") <= 375

    for number, mistake in enumerate(review(race)[0].mistakes, start=1):
        browser.click(f"#moments button:nth-child({number})")
        assert browser.time_s == pytest.approx(mistake.time_s - 10)
    browser.click("#curve", along=0.7)
    assert browser.time_s == pytest.approx(0.68 * race.duration_s, rel=0.05)
    for page, duration_s in (
        ("real.html", race.duration_s),
        ("simulated.html", load_replay(SAMPLE).duration_s),
    ):
        browser.open(page)
        browser.click("#scrub")
        middle_s = browser.time_s
        assert middle_s == pytest.approx(duration_s / 2, rel=0.05)
        hull = "document.querySelector('.hull').getAttribute('transform')"
        before = browser.value(hull)
        browser.click("#play")
        browser.wait_for(f"document.querySelector('#scrub').value > {middle_s + 1}")
        browser.click("#play")
        assert browser.value("document.querySelector('#play').textContent") == "Play"
        assert browser.value(hull) != before

    heard = [it["method"] for it in browser.events]
    assert not {"Runtime.exceptionThrown", "Log.entryAdded"} & set(heard)
    assert heard.count("Network.requestWillBeSent") == 3  # the pages themselves


def test_it_says_where_the_race_was_only_if_asked(race, racesim):
    racesim("export race.json -o private.html")
    racesim("export race.json -o open.html --coordinates")
    private, located = (Path(f"{it}.html").read_text("utf-8") for it in ("private", "open"))
    for degrees in (r"33\.8\d\d", r"151\.2\d\d"):
        assert re.search(degrees, located)
        assert not re.search(degrees, private)
