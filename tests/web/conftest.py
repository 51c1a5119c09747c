import asyncio
import os
import shutil
import threading
from contextlib import AsyncExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from racesim.web.door import Door
from racesim.web.offers import Offers
from racesim.web.server import Limits, Server
from tests.controller.conftest import no_coach  # noqa: F401 - a fixture

PHONE, DESK = (360, 640), (1280, 800)
SMALL_MATCH = """
    extends = "short-match"
    race.prestart_s = 70
    course = { length_m = 130, line_m = 90 }
"""


class Host:
    """Runs servers, and whatever else it is given, on a thread of its own."""

    def __init__(self, offers):
        self._offers, self._stack, self._loop = offers, AsyncExitStack(), asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(timeout=600)

    def enter(self, context):
        return self.run(self._stack.enter_async_context(context))

    def serve(self, hurry=1.0, door=None, **limits):
        """Returns the link."""
        return self.enter(
            Server(door or Door(), self._offers, Limits(**limits), hurry).listening(0)
        )

    def stop(self):
        self.run(self._stack.aclose())

    def end(self):
        self.stop()
        self._loop.call_soon_threadsafe(self._loop.stop)


@pytest.fixture
def host(write):
    """It offers one small race, under the name of the usual one."""
    yield (host := Host(Offers([str(write("short-match.toml", SMALL_MATCH)), "drill-timed-start"])))
    host.end()


@pytest.fixture
def visit():
    """Opens an address in a browser of its own. A script's error fails the test."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed, so no page can be opened")
    errors = []

    def visit(url, size=PHONE):
        viewport = dict(zip(("width", "height"), size, strict=True))
        is_a_phone = min(size) < 500
        context = browser.new_context(viewport=viewport, is_mobile=is_a_phone, has_touch=is_a_phone)
        context.set_default_timeout(120_000)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", lambda it: errors.append(it.text) if "Policy" in it.text else None)
        page.asked_for = []
        page.on("request", lambda request: page.asked_for.append(request.url))
        page.goto(url)
        return page

    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu"], chromium_sandbox=not is_root
        )
        yield visit
        browser.close()
    assert not errors


def fits_across(page):
    """Nothing scrolls sideways: not the page, nor any box in it."""
    return page.evaluate(
        """[...document.querySelectorAll("html, .wide")].every(
            (it) => it.scrollWidth <= it.clientWidth && it.clientWidth <= screen.width)"""
    )
