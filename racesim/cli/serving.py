"""The command that puts racesim in a browser: `serve`."""

import json
import os
import signal
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

from typer import Option

from racesim.progress import in_background

if TYPE_CHECKING:
    from racesim.web.server import Server

_HOST_HELP = "The address to listen on. 0.0.0.0 lets in the local network, by a secret link."
_PUBLIC_HELP = "The address of a proxy in front of it. The link is then secret too."


def serve(
    host: Annotated[str, Option(metavar="ADDRESS", help=_HOST_HELP)] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0 is any free one.")] = 8750,
    public_url: Annotated[str | None, Option(metavar="URL", help=_PUBLIC_HELP)] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print the link as JSON, and open no browser.")
    ] = False,
) -> None:
    """Race a friend, or a skipper, in a browser."""
    import asyncio

    from racesim.web.door import Door
    from racesim.web.offers import Offers
    from racesim.web.server import Server

    door, offers = Door(host, public_url), Offers()
    offers.prepare()
    sys.exit(
        128 + asyncio.run(_until_a_signal(Server(door, offers), port, door.is_shared, as_json))
    )


async def _until_a_signal(server: "Server", port: int, is_shared: bool, as_json: bool) -> int:
    """Returns its number. It waits its turn, so that no race is broken off in mid-step."""
    import asyncio

    received: asyncio.Queue[int] = asyncio.Queue()
    with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels this task
        for each in (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP")):
            if each and signal.getsignal(each) is not signal.SIG_IGN:
                asyncio.get_running_loop().add_signal_handler(each, received.put_nowait, each)
    async with server.listening(port) as link:
        if as_json:
            print(json.dumps({"url": link}), flush=True)
        else:
            _announce(link, is_shared)
        return await received.get()


def _announce(link: str, is_shared: bool) -> None:
    import webbrowser

    import segno

    if is_shared:
        segno.make(link).terminal(compact=True)
    who = "Anyone with this link can race" if is_shared else "Only this computer can reach it"
    print(f"racesim is at {link}\n{who}. Ctrl-C stops it.", flush=True)
    # With no screen, the browser would be one that takes over the terminal.
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        in_background(lambda: webbrowser.open(link))
