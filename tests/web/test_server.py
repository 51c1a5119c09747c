"""The server, spoken to as a page speaks to it, on loopback."""

import asyncio
import json
import re
import signal
import time
from functools import wraps
from itertools import combinations
from pathlib import Path

import pytest
from aiohttp import ClientResponseError, ClientSession, WSServerHandshakeError
from yarl import URL

from benchmarks.serve import Page, new_room, two_friends
from racesim import InputError, load_replay, run_race
from racesim.controller.setup import second_try
from racesim.replay.storage import record
from racesim.web.door import Door
from racesim.web.outbox import Outbox
from racesim.web.room import TICK_S
from tests.controller.races import small_match

pytestmark = pytest.mark.usefixtures("no_coach")


@pytest.fixture
def session(host):
    async def made():
        return ClientSession()

    yield (session := host.run(made()))
    host.run(session.close())


def on_the_hosts_loop(**settings):
    """`host.link` is that of a server with those settings."""

    def decorate(test):
        @wraps(test)
        def run(host, session, **others):
            host.link = host.serve(**settings)
            host.run(test(host=host, session=session, **others))

        return run

    return decorate


def is_under_way(state):
    return "frame" in state and state["frame"]["time_s"] > 0


async def goes_on(page):
    await page.until(is_under_way)
    now_s = page.state["frame"]["time_s"]
    return await page.until(lambda state: state["frame"]["time_s"] > now_s)


async def text_of(session, url, **headers):
    async with session.get(url, headers=headers) as answer:
        return answer.status, await answer.text()


@on_the_hosts_loop(hurry=150)
async def test_friends_see_one_result_and_swap_ends_for_a_rematch(host, session):
    room, secret = await new_room(session, host.link, name="<b>Ann")
    ann, bob, watcher = [await Page.open(session, host.link, room, it) for it in (secret, "", "")]
    bobs_secret = await bob.sit("Bob")
    await watcher.sit("Late")
    assert (watcher.you, watcher.refusals) == (None, ["The seat is taken."])
    pages = (ann, bob, watcher)
    for page in (ann, bob):
        await page.order("switch", what="ready")
    await asyncio.gather(*(it.until(lambda state: state["room"]["kept_as"]) for it in pages))

    race = load_replay(f"replays/{ann.state['room']['kept_as']}.json")
    assert (race.skippers, race.result.ending) == (("<b>Ann", "Bob"), "finish")
    assert len({json.dumps(page.state["frame"]["result"]) for page in pages}) == 1
    for page in pages:
        before = "".join(page.texts).partition('"winner"')[0]
        assert str(race.seed) not in before
        assert not re.search(r'"chance":\d|"advice":\[\{', before)
        assert secret not in before
        assert bobs_secret not in before
    assert race.seed > 10**9
    assert "&lt;b&gt;Ann v Bob" in (await text_of(session, host.link))[1]

    for page in (ann, bob):
        await page.order("switch", what="ready")
    await watcher.until(lambda state: state["room"]["number"] == 2)
    assert [boat["skipper"] for boat in watcher.state["frame"]["boats"]] == ["Bob", "<b>Ann"]


@on_the_hosts_loop(hurry=15)
async def test_a_pause_needs_both(host, session):
    _, ann, bob = await two_friends(session, host.link)
    await ann.until(is_under_way)
    await ann.order("switch", what="pause")
    await ann.until(lambda state: state["room"]["members"][0]["wants_a_pause"])
    assert await goes_on(ann)
    await bob.order("switch", what="pause")
    await ann.until(lambda state: state["frame"]["pace"] == "paused")
    await bob.socket.close()
    assert await goes_on(ann)


@on_the_hosts_loop(hurry=15)
async def test_the_helm_sails_while_a_player_is_away_and_she_has_her_seat_back(host, session):
    room, secret = await new_room(session, host.link, skippers=["textbook", "human"])
    page, watcher = [await Page.open(session, host.link, room, it) for it in (secret, "")]
    await page.until(is_under_way)
    await page.order("switch", what="assist")
    await watcher.until(lambda state: "you steer" in str(state.get("frame")))
    await page.socket.close()
    await watcher.until(lambda state: state["frame"]["boats"][1]["echo"] == "the helm steers")
    assert not watcher.state["room"]["members"][0]["is_here"]

    page = await Page.open(session, host.link, room, secret)
    await page.order("switch", what="assist")  # with the number of the first, so it is that again
    assert await goes_on(page)
    assert "you steer" in page.state["frame"]["boats"][1]["echo"]
    assert (page.you, page.state["room"]["members"][0]["has_the_assist"]) == (0, False)


@on_the_hosts_loop(hurry=8)
async def test_what_a_page_may_not_do_is_refused_and_the_race_goes_on(host, session):
    room, ann, _ = await two_friends(session, host.link)
    watcher = await Page.open(session, host.link, room)
    await watcher.order("press", move="tack")
    await watcher.until(lambda _: watcher.refusals)
    assert watcher.refusals == ["A watcher gives no orders."]

    malformed = ["", "{", "[]", "[" * 900, '{"type":"press","number":1,"move":"fly"}']
    malformed += ['{"type":"lean","number":1,"share":NaN}', '{"type":"lean","number":1,"share":9}']
    for text in malformed:
        await ann.socket.send_str(text)
    await ann.socket.send_bytes(b'{"type":"\xff"}')
    await ann.until(lambda _: len(ann.refusals) > len(malformed))
    assert all("malformed" in each for each in ann.refusals)

    await watcher.socket.send_str(" " * 2000)
    assert not await watcher.until(lambda _: False)
    assert watcher.socket.close_code == 1009
    chatterer = await Page.open(session, host.link, room)
    for _ in range(260):
        await chatterer.order("lean", share=0.5)
    await chatterer.until(lambda _: False)
    assert "40 messages a second" in chatterer.farewell
    assert "no seat" in (await Page.open(session, host.link, room, "0" * 32)).farewell
    assert "closed" in (await Page.open(session, host.link, "0" * 16)).farewell
    with pytest.raises(WSServerHandshakeError, match="403"):
        await session.ws_connect(f"{host.link}socket-{room}", origin="http://other.test")
    assert (await text_of(session, host.link, Host="other.test"))[0] == 403
    assert await goes_on(ann)
    assert ann.state["room"]["members"][0]["heard"] == 1


@on_the_hosts_loop()
async def test_a_visitor_can_choose_only_what_is_offered(host, session, write):
    write("mine.py", "open('ran', 'w')")
    private = record(run_race("textbook", "textbook", small_match(**{"race.time_limit_s": 80})))
    for wish in (
        {"skippers": ["human", "mine.py"]},
        {"skippers": ["human", "optimal,think=4"]},
        {"scenario": "short-match.toml"},
        {"scenario": "drill-timed-start"},
        {"conditions": {"Boat": "dayboat.pol"}},
        {"conditions": {"race.step_s": "0.001"}},
        {"name": "Ann\n"},
        {"name": "A" * 21},
        {"seed": 1},
    ):
        with pytest.raises(ClientResponseError, match="400"):
            await new_room(session, host.link, **wish)
    with pytest.raises(ClientResponseError, match="413"):
        await new_room(session, host.link, name=" " * 2000)
    for name in (private.stem, f"..%2Freplays%2F{private.stem}"):
        assert (await text_of(session, URL(f"{host.link}race-{name}.json", encoded=True)))[0] == 400
    assert private.stem not in (await text_of(session, host.link))[1]
    assert not Path("ran").exists()


@pytest.mark.parametrize("name", ["mine.py", "exec:touch ran", "exec:touch ran x.npz"])
def test_a_persons_name_is_never_taken_for_a_skipper_to_run(name):
    race = run_race("textbook", "textbook", small_match(**{"race.time_limit_s": 80}))
    object.__setattr__(race, "skippers", ("human", name))
    assert second_try(race, 0, 0, "human").skippers[1].name == "optimal"


@on_the_hosts_loop(hurry=150, rooms=1, connections=1, races=1)
async def test_each_limit_is_stated_as_it_refuses(host, session):
    async def refusal():
        wish = {"type": "match", "scenario": "short-match", "skippers": ["human", "human"]}
        return await (await session.post(f"{host.link}rooms", json=wish)).text()

    room, secret = await new_room(session, host.link, skippers=["textbook", "textbook"])
    assert "at most 1 matches" in await refusal()
    watchers = [await Page.open(session, host.link, room) for _ in range(2)]
    assert [it.farewell for it in watchers] == ["", "This server takes at most 1 connections."]
    maker = await Page.open(session, host.link, room, secret)
    await maker.until(lambda state: state["room"]["kept_as"])
    assert "at most 1 races" in await refusal()
    await maker.order("switch", what="ready")
    await maker.until(lambda state: "at most 1 races" in state["room"]["trouble"])


def test_behind_a_proxy_nobody_gets_in_without_the_link(host, session, monkeypatch):
    door, ports = Door(public_url="https://club.test/sail/"), []
    link_to = door.link
    monkeypatch.setattr(door, "link", lambda port: ports.append(port) or link_to(port))
    assert host.serve(door=door) == f"https://club.test/sail/{door.key}/"
    proxied = {"Host": "club.test", "Origin": "https://club.test"}
    paths = ("", "x/", "rooms", f"{door.key[:-1]}/", f"{door.key}/")
    urls = [f"http://127.0.0.1:{ports[0]}/{path}" for path in paths]
    answers = [host.run(text_of(session, url, **proxied)) for url in urls]
    assert [status for status, _ in answers] == [404, 404, 404, 404, 200]
    assert "QR code" in answers[-1][1]
    assert not any(door.key in text for _, text in answers[:-1])


def test_only_loopback_needs_no_key():
    hosts = ("127.0.0.1", "localhost", "::1", "0.0.0.0", "", "192.168.1.5", "boathouse")
    assert [len(Door(it).key) >= 22 for it in hosts] == [False] * 3 + [True] * 4
    assert Door("::1").link(80) == "http://[::1]/"
    assert "0.0.0.0" not in Door("0.0.0.0").link(8750)
    with pytest.raises(InputError, match="--public-url"):
        Door(public_url="club.test")


def test_a_page_that_lags_is_sent_the_whole_again_and_nothing_piles_up():
    outbox = Outbox()
    outbox.needs_the_whole = False
    for _ in range(21):
        outbox.put(b"a tick")
    outbox.close("")
    assert (outbox.needs_the_whole, asyncio.run(outbox.take())) == (True, None)


@pytest.mark.slow
def test_the_command_keeps_a_race_when_stopped_and_lists_it_when_started_again(
    host, session, spawn
):
    async def sail(link):
        _, ann, _ = await two_friends(session, link)
        await ann.until(is_under_way)
        server.send_signal(signal.SIGTERM)
        await ann.until(lambda _: False)
        return ann.farewell

    server = spawn("serve --port 0 --json")
    link = json.loads(server.stdout.readline())["url"]
    assert link.startswith("http://127.0.0.1:")
    taken = spawn(f"serve --port {URL(link).port}")
    assert (taken.wait(600), "cannot listen on" in taken.stderr.read()) == (2, True)
    assert "has stopped" in host.run(sail(link))
    assert (server.wait(60), server.stdout.read()) == (143, "")
    (path,) = Path("replays").glob("*.json")
    assert load_replay(path).result.ending == "abandoned"
    assert path.stem in host.run(text_of(session, host.serve()))[1]


@on_the_hosts_loop()
async def test_rooms_keep_their_ticks_apart_after_a_stall(host, session):
    rooms = [await two_friends(session, host.link) for _ in range(3)]
    pages = [first for _, first, _ in rooms]
    await asyncio.gather(*(it.until(lambda state: "frame" in state) for it in pages))
    time.sleep(0.3)  # the server shares this loop
    after_s = time.monotonic()
    await asyncio.gather(*(it.until(lambda state: state["clock_s"] > after_s) for it in pages))
    phases = [it.state["clock_s"] / TICK_S for it in pages]
    assert all(0.2 < (first - second) % 1 < 0.8 for first, second in combinations(phases, 2))
