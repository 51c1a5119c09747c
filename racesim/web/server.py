"""The server's addresses and sockets, and its limits."""

import asyncio
import gc
import secrets
import sys
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from itertools import count
from typing import Any, NamedTuple

import msgspec
import segno
from aiohttp import WSCloseCode, WSMsgType, web

from racesim.errors import InputError, shortened
from racesim.pages import rendered
from racesim.replay.storage import load_replay
from racesim.web.door import Door
from racesim.web.messages import LONGEST_NAME, Hello, Match, Order, Retry, Sit
from racesim.web.offers import Offers
from racesim.web.outbox import Outbox
from racesim.web.room import Room
from racesim.web.shelf import MOST_RACES, Shelf

_HEARTBEAT_S = 4.0
_GREETING_S = 10.0
_CLOSING_S = 1.0
_FAREWELL = 4000  # a socket's closing code, after which the page does not connect again
_RACES_TO_A_PAGE = 30
_GOLDEN_RATIO = 1.618034  # its multiples spread evenly, however many there are
_SWITCH_INTERVAL_S = 0.0002
_COLLECTS_EVERY = 2000  # new objects. A short command waits for more, but here old races pile up
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",  # the key is in the address
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_NO_SUCH_MATCH = "This match has closed, or the link is wrong."

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Limits(NamedTuple):
    rooms: int = 40
    connections: int = 300
    message_bytes: int = 1024
    messages_per_s: int = 40
    """From one page, which may send five seconds' worth at once."""
    races: int = MOST_RACES


class Server:
    def __init__(
        self,
        door: Door,
        offers: Offers,
        limits: Limits = Limits(),  # noqa: B008 - a tuple
        hurry: float = 1.0,
    ) -> None:
        """With `hurry`, every room's clock runs so many times too fast."""
        self._door, self._offers, self._limits, self._hurry = door, offers, limits, hurry
        self._shelf, self._offered = Shelf(limits.races), offers.plain()
        self._rooms: dict[str, Room] = {}
        self._running: set[asyncio.Task[None]] = set()
        self._connections, self._link = 0, ""
        self._phases = (number * _GOLDEN_RATIO % 1 for number in count())

    @asynccontextmanager
    async def listening(self, port: int) -> AsyncIterator[str]:
        """Gives its link. On the way out, it keeps the races that are under way."""
        app = web.Application(middlewares=[self._guard], client_max_size=self._limits.message_bytes)
        top = "/{key}/" if self._door.key else "/"
        app.router.add_get(top, self._lobby)
        app.router.add_post(top + "rooms", self._open_a_room)
        app.router.add_get(top + "match-{room}", self._match)
        app.router.add_get(top + "socket-{room}", self._socket)
        app.router.add_get(top + "race-{name}.json", self._replay)
        app.router.add_get(top + "race-{name}", self._review)
        app.on_shutdown.append(self._close)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=2 * _CLOSING_S)
        await runner.setup()
        try:
            try:
                await web.TCPSite(runner, self._door.host, port).start()
            except (OSError, UnicodeError) as error:
                where = f"{shortened(self._door.host)}, port {port}"
                cause = getattr(error, "strerror", error)
                raise InputError(f"cannot listen on {where}: {cause}") from None
            self._link = self._door.link(runner.addresses[0][1])
            with _short_pauses():
                yield self._link
        finally:
            await runner.cleanup()

    async def _close(self, _: web.Application) -> None:
        self._shelf.close()
        for room in self._rooms.values():
            room.close("The server has stopped. Any race under way is kept as far as it went.")
        await asyncio.gather(*self._running, return_exceptions=True)

    @web.middleware
    async def _guard(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        if refusal := self._door.refusal(request.host, request.headers.get("Origin")):
            raise web.HTTPForbidden(text=refusal)
        if not self._door.opens_to(request.match_info.get("key", "")):
            raise web.HTTPNotFound(text="This link is not the server's. Ask its host for today's.")
        try:
            return await handler(request)
        except InputError as error:
            raise web.HTTPBadRequest(text=str(error), headers=_HEADERS) from None

    async def _lobby(self, request: web.Request) -> web.Response:
        asked = request.query.get("skip", "")
        skipped = int(asked) if asked.isdecimal() and len(asked) < 9 else 0
        races = list(self._shelf.races.items())[::-1][skipped:]
        older = skipped + _RACES_TO_A_PAGE if len(races) > _RACES_TO_A_PAGE else 0
        contents = {"offers": self._offered, "races": races[:_RACES_TO_A_PAGE], "older": older}
        return self._page("lobby.html", "", **contents)

    async def _match(self, request: web.Request) -> web.Response:
        if (name := request.match_info["room"]) not in self._rooms:
            page = rendered("closed.html", words=_NO_SUCH_MATCH)
            return web.Response(body=page, status=404, content_type="text/html", headers=_HEADERS)
        return self._page("match.html", f"match-{name}")

    def _page(self, template: str, path: str, **contents: object) -> web.Response:
        code = self._door.is_shared and segno.make(self._link + path).svg_data_uri(light="white")
        page = rendered(template, qr_code=code, longest_name=LONGEST_NAME, **contents)
        return web.Response(body=page, content_type="text/html", headers=_HEADERS)

    async def _review(self, request: web.Request) -> web.Response:
        page = await self._shelf.review(request.match_info["name"])
        return web.Response(body=page, content_type="text/html", headers=_HEADERS)

    async def _replay(self, request: web.Request) -> web.FileResponse:
        return web.FileResponse(self._shelf.path_of(request.match_info["name"]), headers=_HEADERS)

    async def _open_a_room(self, request: web.Request) -> web.Response:
        wish: Match | Retry = _decoded(await request.read(), Match | Retry)
        self._require_room()
        if isinstance(wish, Match):
            setup, name = await asyncio.to_thread(self._offers.match, wish), wish.name.strip()
        else:
            race = await asyncio.to_thread(load_replay, self._shelf.path_of(wish.kept_as))
            setup, name = self._offers.retry(wish, race), ""
        self._require_room()  # others may have opened meanwhile
        key = secrets.token_hex(8)
        room = self._rooms[key] = Room(setup, name, self._shelf, self._hurry)
        self._running.add(task := asyncio.create_task(room.run(next(self._phases))))
        task.add_done_callback(self._running.discard)
        task.add_done_callback(lambda _: self._rooms.pop(key))
        return web.json_response({"room": key, "secret": room.members[0].secret}, headers=_HEADERS)

    def _require_room(self) -> None:
        self._shelf.require_room()
        if len(self._rooms) >= self._limits.rooms:
            raise InputError(f"This server holds at most {self._limits.rooms} matches at once.")

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(
            timeout=_CLOSING_S,
            heartbeat=_HEARTBEAT_S,
            max_msg_size=self._limits.message_bytes,
            compress=False,
        )
        await socket.prepare(request)
        outbox, room = Outbox(), self._rooms.get(request.match_info["room"])
        sending = asyncio.create_task(_send(outbox, socket))
        self._connections += 1
        try:
            if not room:
                raise InputError(_NO_SUCH_MATCH)
            await self._listen(socket, room, outbox)
        except InputError as error:
            outbox.close(str(error))
        finally:
            self._connections -= 1
            outbox.close("")
            if room:
                room.leave(outbox)
        with suppress(TimeoutError):
            await asyncio.wait_for(sending, 2 * _CLOSING_S)
        return socket

    async def _listen(self, socket: web.WebSocketResponse, room: Room, outbox: Outbox) -> None:
        try:
            first = await asyncio.wait_for(socket.receive(), _GREETING_S)
        except TimeoutError:
            return
        if first.type not in (WSMsgType.TEXT, WSMsgType.BINARY):
            return
        hello: Hello = _decoded(first.data, Hello)
        # A player may always come back, however many are watching.
        if self._connections > self._limits.connections and not hello.secret:
            raise InputError(f"This server takes at most {self._limits.connections} connections.")
        room.enter(outbox, hello.secret)
        rate = self._limits.messages_per_s
        allowed, last_s = 5.0 * rate, time.monotonic()
        async for message in socket:
            if message.type is WSMsgType.ERROR:  # too large, or the heartbeat stopped
                return
            allowed = min(allowed + rate * (time.monotonic() - last_s), 5.0 * rate) - 1
            last_s = time.monotonic()
            if allowed < 0:
                raise InputError(f"A page may send at most {rate} messages a second.")
            try:
                heard: Sit | Order = _decoded(message.data, Sit | Order)
                room.sit(outbox, heard) if isinstance(heard, Sit) else room.hear(outbox, heard)
            except InputError as error:
                outbox.put(msgspec.json.encode({"refused": str(error)}))


@contextmanager
def _short_pauses() -> Iterator[None]:
    """Tune Python so that no tick waits long for the collector, or for another thread.

    A full collection would walk all that numba has loaded. And a tick gives up the interpreter at
    each kernel that it calls, and may then wait a whole switch interval to have it back.
    """
    interval_s, thresholds = sys.getswitchinterval(), gc.get_threshold()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.set_threshold(_COLLECTS_EVERY)
    gc.freeze()
    gc.collect()  # or what is frozen would still count, and put off the next full collection
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval_s)


async def _send(outbox: Outbox, socket: web.WebSocketResponse) -> None:
    with suppress(ConnectionError):
        while message := await outbox.take():
            await socket.send_frame(message, WSMsgType.TEXT)
        code = _FAREWELL if outbox.farewell else WSCloseCode.GOING_AWAY
        await socket.close(code=code, message=shortened(outbox.farewell or "", 100).encode()[:120])


def _decoded(message: str | bytes, allowed: Any) -> Any:
    try:
        return msgspec.json.decode(message, type=allowed)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"That message is malformed: {shortened(str(error), 60)}") from None
