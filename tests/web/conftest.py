import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PHONE, DESK = (360, 640), (1280, 800)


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
