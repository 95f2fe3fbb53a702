"""The system's Chromium, driven by Playwright, and the whole book for it to open."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from filelock import FileLock

from survlab.teaching.book import build_book

NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome"]
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# Not for the whole session: while Playwright is open it holds this thread's event loop.
@pytest.fixture(scope="module")
def browser():
    """A headless Playwright `Browser`. SURVLAB_CHROMIUM names one that is not on the PATH."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    named = os.environ.get("SURVLAB_CHROMIUM")
    executable = next(filter(None, map(shutil.which, [named] if named else NAMES)), None)
    if executable is None:
        pytest.skip("Chromium was not found: install it, or give its path in SURVLAB_CHROMIUM")
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The book with its PDFs, built once for all workers. SURVLAB_SITE names a finished one."""
    if built := os.environ.get("SURVLAB_SITE"):
        return Path(built).resolve()
    own = tmp_path_factory.getbasetemp()
    site = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "site"
    with FileLock(site.with_suffix(".lock")):
        return site if site.exists() else build_book(site, pdf=True)


@pytest.fixture(scope="session")
def page_checks():
    return Path(__file__).with_name("checks.js").read_text(encoding="utf-8")


@pytest.fixture
def reader(browser, page_checks):
    """Opens a tab, offline, with a function to note faults. Errors are noted; any fault fails."""

    @contextmanager
    def open_tab(**device):
        faults = []
        with browser.new_context(offline=True, **device) as context:
            context.add_init_script(
                f"{page_checks}; Object.assign(window, {{ untypeset, settled, overflowing }})"
            )
            tab = context.new_page()

            def note(what):
                faults.append(f"{'/'.join(tab.url.split('/')[-2:])}: {what}")

            def refuse(route):
                note(f"outside request to {route.request.url}")
                route.abort()

            context.route(lambda url: not url.startswith("file:"), refuse)
            tab.on("console", lambda message: message.type == "error" and note(message.text))
            tab.on("pageerror", note)
            yield tab, note
        assert not faults, "\n".join(faults)

    return open_tab
