"""A busy club night on loopback: `python -m benchmarks.serve [load] [memory]`.

The server is a process of its own. This one plays every page, on the same machine.
"""

import asyncio
import gc
import json
import os
import random
import secrets
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from itertools import count
from typing import Any, Self

import numpy as np
import psutil
from aiohttp import ClientSession, ClientWebSocketResponse, TCPConnector, WSMsgType

from racesim.web.room import TICK_S

FRIENDS, AGAINST_OPTIMAL, WATCHERS, LOAD_S = 20, 4, 100, 240
RACES, AT_ONCE, HURRY = 500, 4, 100

_SERVER = """
import asyncio, sys
from racesim.web.door import Door
from racesim.web.offers import Offers
from racesim.web.server import Server
async def main():
    (offers := Offers()).prepare()
    async with Server(Door(), offers, hurry=float(sys.argv[1])).listening(0) as link:
        print(link, flush=True)
        await asyncio.to_thread(sys.stdin.read)
asyncio.run(main())
"""


class Page:
    """Speaks to a room as connection.js does."""

    def __init__(self, socket: ClientWebSocketResponse) -> None:
        self.socket, self._numbers = socket, count(1)
        self.state: dict[str, Any] = {}
        self.you: int | None = None
        self.texts: list[str] | None = []
        """All that it was sent, unless this is None."""
        self.refusals: list[str] = []
        self.bytes_sent, self.farewell = 0, ""

    @classmethod
    async def open(cls, session: ClientSession, link: str, room: str, secret: str = "") -> Self:
        page = cls(await session.ws_connect(f"{link}socket-{room}"))
        await page.socket.send_json({"type": "hello", "secret": secret})
        await page.until(lambda state: state)
        return page

    async def sit(self, name: str = "") -> str:
        secret = secrets.token_hex(16)
        await self.socket.send_json({"type": "sit", "secret": secret, "name": name})
        await self.until(lambda _: self.you is not None or self.refusals)
        return secret

    async def order(self, kind: str, **fields: object) -> None:
        await self.socket.send_json({"type": kind, "number": next(self._numbers)} | fields)

    async def until(self, is_so: Callable[[dict[str, Any]], object]) -> bool:
        """False if the socket closes first."""
        while not is_so(self.state):
            message = await self.socket.receive(timeout=300)
            if message.type is not WSMsgType.TEXT:
                self.farewell = message.extra or ""
                return False
            self.bytes_sent += len(message.data.encode())
            if self.texts is not None:
                self.texts.append(message.data)
            news = json.loads(message.data)
            self.refusals += [news["refused"]] if "refused" in news else []
            self.state = news.get("whole") or _patched(self.state, news.get("changes", {}))
            self.you = news.get("you", self.you)
        return True


def _patched(old: Any, changes: Any) -> Any:
    if not (isinstance(changes, dict) and isinstance(old, dict | list)):
        return changes
    if isinstance(old, list):
        return [_patched(it, changes.get(str(at), {})) for at, it in enumerate(old)]
    return old | {key: _patched(old.get(key), each) for key, each in changes.items()}


async def new_room(session: ClientSession, link: str, **wish: object) -> tuple[str, str]:
    """Its name, and its maker's secret."""
    usual = {"type": "match", "scenario": "short-match", "skippers": ["human", "human"]}
    async with session.post(f"{link}rooms", json=usual | wish, raise_for_status=True) as answer:
        made = await answer.json()
    return made["room"], made["secret"]


async def two_friends(session: ClientSession, link: str, **wish: object) -> tuple[str, Page, Page]:
    """Both are ready."""
    room, secret = await new_room(session, link, **wish)
    first, second = [await Page.open(session, link, room, it) for it in (secret, "")]
    await second.sit()
    for page in (first, second):
        await page.order("switch", what="ready")
    return room, first, second


@asynccontextmanager
async def _served(hurry: float) -> AsyncIterator[tuple[ClientSession, str, psutil.Process]]:
    pipe = asyncio.subprocess.PIPE
    with tempfile.TemporaryDirectory() as replays:
        environment = os.environ | {"RACESIM_REPLAYS": replays}
        command = (sys.executable, "-c", _SERVER, str(hurry))
        server = await asyncio.create_subprocess_exec(
            *command, stdin=pipe, stdout=pipe, env=environment
        )
        assert server.stdout
        link = (await server.stdout.readline()).decode().strip()
        try:
            async with ClientSession(connector=TCPConnector(limit=0)) as session:
                yield session, link, psutil.Process(server.pid)
        finally:
            await server.communicate(b"\n")


async def _steer(page: Page) -> None:
    """A tap or a hold each second or so, and often back to the helm. It is always ready."""
    moves = random.Random(0)
    while True:
        move = moves.choice(["left", "right", "left", "right", "helm", "helm", "ease", "tack"])
        await page.order("press", move=move)
        await asyncio.sleep(moves.uniform(0.05, 0.5))
        await page.order("release", move=move)
        await page.order("switch", what="ready")
        await asyncio.sleep(random.uniform(0.2, 1.2))


async def _time_ticks(page: Page, lates_s: list[float]) -> None:
    """From when each was due until it arrives. One that was skipped counts as very late."""
    last_s, page.texts = 0.0, None

    def note(state: dict[str, Any]) -> None:
        nonlocal last_s
        is_sailing = "frame" in state and not state["frame"]["result"]
        if is_sailing and last_s and state["clock_s"] > last_s:
            lates_s.append(time.monotonic() - state["clock_s"])
            lates_s.extend([1.0] * (round((state["clock_s"] - last_s) / TICK_S) - 1))
        last_s = state["clock_s"] if is_sailing else 0.0

    await page.until(note)


async def _review_without_a_break(session: ClientSession, link: str, done: list[str]) -> None:
    while True:
        room, secret = await new_room(session, link, skippers=["textbook", "textbook"])
        page = await Page.open(session, link, room, secret)
        await page.until(lambda state: "frame" in state)
        for _ in range(5):
            await page.order("switch", what="faster")
        await page.until(lambda state: state["room"]["kept_as"])
        await page.order("switch", what="leave")
        name = page.state["room"]["kept_as"]
        async with session.get(f"{link}race-{name}", raise_for_status=True):
            done.append(name)


async def load() -> None:
    async with _served(hurry=1) as (session, link, server):
        rooms, people, tasks = [], [], []
        lates_s: list[float] = []
        reviews: list[str] = []
        for number in range(FRIENDS + AGAINST_OPTIMAL):
            if number < FRIENDS:
                room, *pages = await two_friends(session, link, speed=3)
            else:
                room, secret = await new_room(session, link, skippers=["human", "optimal"])
                pages = [await Page.open(session, link, room, secret)]
            rooms.append(room)
            people += pages
            tasks += [asyncio.create_task(_steer(page)) for page in pages]
            tasks += [asyncio.create_task(_time_ticks(page, lates_s)) for page in pages]
        for number in range(WATCHERS):
            watcher = await Page.open(session, link, rooms[number % len(rooms)])
            tasks.append(asyncio.create_task(_drain(watcher)))
        tasks.append(asyncio.create_task(_review_without_a_break(session, link, reviews)))
        lates_s.clear()
        gc.freeze()  # or this process's own collections would count as late ticks
        before = [page.bytes_sent for page in people]
        server.cpu_percent()
        done, _ = await asyncio.wait(tasks, timeout=LOAD_S, return_when=asyncio.FIRST_COMPLETED)
        assert not done, done
        most = max(page.bytes_sent - it for page, it in zip(people, before, strict=True))
        median, worst = 1000 * np.percentile(lates_s, (50, 99))
        print(f"{len(lates_s):,} ticks, to {len(people)} players, with {len(reviews)} reviews")
        print(f"late by a median of {median:.1f} ms, and {worst:.1f} at the 99th percentile")
        print(f"{np.mean(np.array(lates_s) < 0.05):.2%} under 50 ms")
        print(f"at most {most / LOAD_S / 1000:.1f} KB a second to a player")
        print(f"the server used {server.cpu_percent():.0f}% of a core")
        for task in tasks:
            task.cancel()


async def _drain(page: Page) -> None:
    async for _ in page.socket:
        pass


async def memory() -> None:
    async with _served(HURRY) as (session, link, server):
        numbers = iter(range(1, RACES + 1))

        async def race_on() -> None:
            for number in numbers:
                room, secret = await new_room(session, link, skippers=["human", "textbook"])
                page = await Page.open(session, link, room, secret)
                await page.until(lambda state: state["room"]["kept_as"])
                await page.order("switch", what="leave")
                await page.until(lambda _: False)
                if number % (RACES // 5) == 0:
                    print(f"after {number} races: {server.memory_info().rss / 1e6:.0f} MB")

        await asyncio.gather(*(race_on() for _ in range(AT_ONCE)))


if __name__ == "__main__":
    for part in sys.argv[1:] or ["load", "memory"]:
        asyncio.run({"load": load, "memory": memory}[part]())
