"""Races in a real browser, by real keys and touches."""

import asyncio
import time
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from yarl import URL

from racesim import load_replay
from racesim.engine.kind import kind_of
from racesim.physics.races import Orders
from racesim.physics.terms import HelmState
from racesim.web.room import Room
from tests.web.conftest import DESK, PHONE, fits_across

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def one_wind(monkeypatch):
    """A room draws its seed in secret, and some winds would leave the coach nothing to find."""
    monkeypatch.setattr("racesim.web.room._SEEDS", 1)


def kept():
    return load_replay(max(Path("replays").glob("*.json"), key=lambda it: it.stat().st_mtime))


def sailed_again(race):
    """The result of its orders, with no skipper. An angle by hand is kept as her trim."""
    state, boats = race.start_in(kind_of(race.scenario), race.seed), race.track.boats
    angles_deg = np.where(boats["helm"] == HelmState.BY_HAND, boats["trim_deg"], np.nan)
    for actions, angles in zip(boats["last_order"][:-1], angles_deg, strict=False):
        state.take_orders(*(Orders(actions[[it]].astype(np.int64), angles[[it]]) for it in (0, 1)))
        endings = state.sail()
    return state.result(0, endings[0], (None, None))


def invite(visit, link, size=DESK):
    """Ann's page, and the link that she sends."""
    ann = visit(link, size)
    ann.click("text=A friend")
    ann.fill("#name", "<i>Ann")
    ann.click("#start")
    expect(ann.locator("#link")).to_be_visible()
    return ann, ann.input_value("#link")


def join(visit, link):
    bob = visit(link, PHONE)
    bob.fill("#name", "Bob")
    bob.tap("text=Take the seat")
    bob.tap("#ready")
    return bob


def test_two_players_and_a_watcher_see_one_result_though_one_reloads(host, visit):
    ann, link = invite(visit, host.serve(hurry=2))
    assert "#" not in link
    bob, watcher = join(visit, link), visit(link, (640, 360))
    ann.keyboard.press("Enter")
    expect(ann.locator("#banners")).not_to_contain_text("enters at")
    expect(ann.locator("#standing")).to_contain_text("to the gun")
    for _ in range(2):
        ann.keyboard.press("ArrowLeft")
        bob.tap("#right")
    for page in (ann, bob):
        expect(page.locator("#echo")).to_contain_text("you steer")
    for _ in range(2):  # an order that is taken back before the next step is never sailed
        expect(ann.locator("#standing")).not_to_have_text(ann.inner_text("#standing"))
    ann.keyboard.press("a")
    bob.reload()
    expect(bob.locator("#echo")).to_have_text("the helm steers")
    expect(bob.locator("#clock")).to_contain_text("beat")
    bob.tap("#tack")
    bob.tap("#ease")
    expect(watcher.locator("#tiller")).to_be_hidden()

    for page in (ann, bob, watcher):
        expect(page.locator("#review")).to_be_visible()
        assert fits_across(page)
    (result,) = {page.inner_text("#heading") for page in (ann, bob, watcher)}
    race = kept()
    assert result.startswith({"a": "<i>Ann (A) wins", "b": "Bob (B) wins"}[race.winner])
    assert (race.track.boats["helm"] == HelmState.BY_HAND).any(axis=0).all()
    assert (race.result.ending, sailed_again(race)) == ("finish", race.result)
    assert {URL(it).origin() for it in bob.asked_for if it[:4] == "http"} == {URL(link).origin()}


def test_alone_she_races_reviews_and_tries_again_from_a_mistake(host, visit):
    page = visit(host.serve(hurry=4), PHONE)
    page.select_option("[name=Opponent]", "level-3")
    page.select_option("[name='Your end']", "b")
    page.tap("#start")
    expect(page.locator("#boat-1")).to_contain_text("human")
    expect(page.locator("#chance")).to_be_visible()
    page.tap("#more")
    page.tap("#coach")
    expect(page.locator("#advice")).to_contain_text("B: ")
    page.tap("#more")
    page.tap("#review")
    page.tap("#moments button")
    page.tap("#retry")
    expect(page.locator("#heading")).to_contain_text("Get ready")
    expect(page.locator("#rows")).to_contain_text("First try")


def test_a_gamepads_stick_is_the_tiller(host, visit):
    page = visit(host.serve(), DESK)
    page.click("#start")
    page.click("text=Start now")
    page.evaluate("navigator.getGamepads = () => [null, { buttons: [], axes: [0.6, 0] }]")
    expect(page.locator("#echo")).to_contain_text("you steer")
    page.evaluate(
        "navigator.getGamepads = () => [{ buttons: [{}, {}, { pressed: true }], axes: [0] }]"
    )
    page.wait_for_timeout(500)
    page.keyboard.press("a")
    expect(page.locator("#echo")).to_have_text("the helm steers")


class Proxy:
    """On loopback. It delays each way by 0.1 s, and during a drop loses everything."""

    def __init__(self, port):
        self._port, self._dropped_s, self._back_s = port, 0.0, 0.0

    def drop(self, for_s):
        self._dropped_s, self._back_s = time.monotonic(), time.monotonic() + for_s

    @asynccontextmanager
    async def listening(self):
        async with await asyncio.start_server(self._relay, "127.0.0.1", 0) as server:
            yield server.sockets[0].getsockname()[1]

    async def _relay(self, from_page, to_page):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", self._port)
        await asyncio.gather(self._carry(from_page, to_server), self._carry(from_server, to_page))

    async def _carry(self, reader, writer):
        opened_s, later = time.monotonic(), asyncio.get_running_loop().call_later
        with suppress(ConnectionError):
            while chunk := await reader.read(2**16):
                if opened_s > self._back_s:
                    later(0.1, writer.write, chunk)
                elif time.monotonic() > self._back_s:
                    break
        await asyncio.sleep(max(self._back_s - time.monotonic(), 0.15))
        writer.close()


def test_through_a_delay_and_a_drop_each_order_is_obeyed_once(host, visit, monkeypatch):
    obeyed, obey = [], Room._obey

    def note(room, member, order):
        obeyed.extend([order] if member.name == "Bob" else [])
        obey(room, member, order)

    monkeypatch.setattr(Room, "_obey", note)
    ann, link = invite(visit, host.serve(hurry=2))
    port = host.enter((proxy := Proxy(URL(link).port)).listening())
    bob = join(visit, str(URL(link).with_port(port)))
    ann.click("#ready")
    expect(bob.locator("#standing")).to_contain_text("1:0")
    bob.tap("#left")
    bob.tap("#helm")
    bob.wait_for_timeout(120)  # the server has the order, and its answer is on the way
    proxy.drop(10)
    bob.tap("#ease")
    expect(bob.locator("#echo")).to_have_text("ease…")
    expect(bob.locator("#banners")).to_contain_text("No connection")
    expect(ann.locator("#banners")).to_contain_text("Bob is away")
    bob.tap("#right")
    expect(bob.locator("#echo")).to_contain_text("you steer")
    bob.tap("#helm")

    for page in (ann, bob):
        expect(page.locator("#review")).to_be_visible()
    assert ann.inner_text("#heading") == bob.inner_text("#heading")
    assert kept().result.ending == "finish"
    assert [order.number for order in obeyed] == list(range(1, 12))
    assert [order.move for order in obeyed[1::2]] == ["left", "helm", "ease", "right", "helm"]
