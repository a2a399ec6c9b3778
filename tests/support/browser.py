"""The system's Chromium, headless. One browser serves all the tests of a process."""

import atexit
import os
import shutil
from contextlib import contextmanager
from functools import cache

import pytest

from tests.support.site import PASSWORD

PHONE = {"width": 360, "height": 740}
PATIENCE = 60_000  # milliseconds, for a busy machine
_NAMES = ("chromium", "chromium-browser", "google-chrome")
# So that it contacts no host but ours.
_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@cache
def _browser():
    path = os.environ.get("OAIGATEWAY_TEST_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("needs Chromium on PATH (or set OAIGATEWAY_TEST_CHROMIUM)")
    sync_api = pytest.importorskip("playwright.sync_api")
    sync_api.expect.set_options(timeout=PATIENCE)
    playwright = sync_api.sync_playwright().start()
    atexit.register(playwright.stop)
    return playwright.chromium.launch(executable_path=path, args=_FLAGS)


@contextmanager
def browser_page(**options):
    """A fresh page that agrees to every question. A script error or a CSP violation fails the test."""
    context = _browser().new_context(**{"locale": "en-GB", "timezone_id": "UTC", **options})
    context.set_default_timeout(PATIENCE)
    page, faults = context.new_page(), []
    page.on("dialog", lambda dialog: dialog.accept())
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    try:
        yield page
    finally:
        context.close()
    assert faults == []


def sign_in(page, url, name):
    page.goto(f"{url}/sign-in")
    page.fill("#name", name)
    page.fill("#password", PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_url(f"{url}/admin")
