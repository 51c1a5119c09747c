"""The pages of a review, in a real browser, by real clicks."""

import base64
import dataclasses
import gzip
import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from racesim import Seat, load_replay, run_race, save_replay
from racesim.coach.review import review
from racesim.controller.moment import Moment
from racesim.tracks.finding import Known
from racesim.tracks.importing import import_race
from racesim.web import wire
from tests.controller.races import small_match
from tests.frames import shown_at
from tests.tracks.water import a_day, written
from tests.viewer.test_full_picture import GUN_S, placed, staged
from tests.web.conftest import DESK, PHONE, fits_across

NAME = "<img src=x onerror=\"document.title='!'\"><!--<script>"
SAMPLE = Path(__file__).parents[2] / "replays" / "sample-paper.json"
KEEP_WORDS = """() => {
    const pen = CanvasRenderingContext2D.prototype, write = pen.fillText;
    window.written = new Set();
    pen.fillText = function (words, x, y) { written.add(words); write.call(this, words, x, y); };
}"""


@pytest.fixture
def race(tmp_path):
    tracks = written(tmp_path, a_day(1, beyond_s=25), every_s=2)
    race = import_race(tracks, Known(gun="12:05:00")).race
    save_replay(race := dataclasses.replace(race, skippers=(NAME, "them")), "race.json")
    return race


def url(name):
    return Path(name).resolve().as_uri()


def time_s(page):
    return float(page.input_value("#scrub"))


@pytest.mark.parametrize("size", [PHONE, DESK], ids=["phone", "desk"])
def test_a_tapped_mistake_is_played_slowly_beside_its_words(race, racesim, visit, size):
    racesim("export race.json -o real.html")
    page, mistakes = visit(url("real.html"), size), review(race)[0].mistakes
    expect(page.locator("#boat-0")).to_contain_text(NAME)
    assert page.locator("img").count() == 0
    assert fits_across(page)
    assert "its margin are guesses" in page.inner_text("body")

    for number, mistake in reversed(list(enumerate(mistakes, start=1))):
        page.click(f"#moments button:nth-child({number})")
        page.click("#play")
        assert mistake.time_s - 4 <= time_s(page) <= mistake.until_s + 6
        assert page.locator("#moments [aria-current=true]").count() == 1
        assert mistake.better in page.inner_text("#words")
        assert page.url.endswith(f"#moment={number}")
    page.click("#again")
    for part in ("#clock", "#water", "#words"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    assert page.asked_for == [url("real.html")]


def test_it_plays_and_scrubs_and_a_link_names_the_time(racesim, visit):
    racesim(f"export {SAMPLE} -o race.html")
    page = visit(url("race.html") + "#t=2:30")
    expect(page.locator("#clock")).to_contain_text("2:30")
    page.click("#scrub")
    assert time_s(page) == pytest.approx(load_replay(SAMPLE).duration_s / 2, rel=0.05)
    before_s, before = time_s(page), page.locator("#water").screenshot()
    page.click("#play")
    expect(page.locator("#clock")).to_contain_text(re.compile(r"[89]:[34]\d of"))
    page.click("#play")
    assert time_s(page) > before_s
    assert page.locator("#water").screenshot() != before
    minutes, seconds = divmod(int(time_s(page)), 60)
    assert page.url.endswith(f"#t={minutes}:{seconds:02}")


def test_it_shows_rights_recalls_penalties_and_names(racesim, visit):
    race = run_race("textbook", "textbook", small_match(), seed=1)
    boats, row = race.track.boats, int(race.track.time_s.searchsorted(20))
    boats["x_m"][row], boats["y_m"][row], boats["rule"][row] = (-9, 9), -5, (10, 0)
    boats["penalties_owed"][row, Seat.A] = boats["over_early"][row, Seat.B] = 1
    save_replay(race, "race.json")
    racesim("export race.json -o race.html")
    page = visit(url("race.html"), DESK)
    page.evaluate(KEEP_WORDS)
    page.evaluate("location.hash = 't=-0:50'")
    expect(page.locator("#banners")).to_contain_text("Recall: B is over early")
    shown = set(page.evaluate("[...written]"))
    assert {"right of way: starboard", "owes a penalty", "over early: go back", "pin"} <= shown


def test_a_lead_that_counts_a_penalty_says_so():
    race = staged(placed(0, 220, 39, 1), placed(0, 200, 39, 1))
    race.track.boats["penalties_owed"][:, Seat.A] = 1
    assert shown_at(race, GUN_S + 30).frame().stage.startswith("once A has taken her penalty")


def test_a_review_on_a_phone_has_legible_labels_and_hides_no_badge(racesim, visit):
    save_replay(run_race("level-1", "level-1", "short-match", seed=1), "race.json")
    racesim("review race.json -o review.html")
    page = visit(url("review.html"))
    assert fits_across(page)
    assert "The prestart" in page.inner_text("body")
    assert min(it.bounding_box()["height"] for it in page.locator("svg text").all()) >= 11
    boxes = [it.bounding_box() for it in page.locator(".moment circle").all()]
    assert len(boxes) > 4
    for one, other in combinations(boxes, 2):
        assert np.hypot(one["x"] - other["x"], one["y"] - other["y"]) > 16


def test_the_air_is_sent_from_the_top_left_with_bad_air_to_leeward():
    race = run_race("textbook", "textbook", "short-match", seed=2)
    air = wire.air_of(moment := Moment(race, 200.0))

    def levels(square):
        digits = [int(each, 32) for each in square["digits"]]
        return np.reshape(digits, (round(len(digits) ** 0.5), -1))

    (x_m, y_m), reach_m = air["gusts"]["middle_m"], air["gusts"]["reach_m"]
    top_right = moment.gust_shares(np.array([x_m + reach_m]), np.array([y_m + reach_m])).item()
    assert 0.7 + 0.6 * levels(air["gusts"])[0, -1] / 31 == pytest.approx(top_right, abs=0.02)
    bad_air = levels(air["bad_air"][Seat.A])
    assert bad_air[:8].sum() == 0 < bad_air[10:].sum()


def test_it_says_where_the_race_was_only_if_asked(race, racesim):
    racesim("export race.json -o private.html")
    racesim("export race.json -o open.html --coordinates")
    private, located = (Path(f"{it}.html").read_text("utf-8") for it in ("private", "open"))
    packed = re.search(r'id="record"[^>]*>([^<]*)', private)[1]
    assert b"latitude" not in gzip.decompress(base64.b64decode(packed))
    for degrees in (r"33\.8\d\d", r"151\.2\d\d"):
        assert re.search(degrees, located)
        assert not re.search(degrees, private)
