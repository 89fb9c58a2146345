"""Open pages in the Chromium found on PATH, with every request that is not to loopback blocked."""

import contextlib
import functools
import shutil
import threading
from collections.abc import Iterator
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Page, Route, sync_playwright

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 375, "height": 740}


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, *args: object) -> None:
        """Keep quiet."""


@contextlib.contextmanager
def serve(folder: Path) -> Iterator[str]:
    """Serve a folder on a free loopback port, and yield its address."""
    handler = functools.partial(_Handler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextlib.contextmanager
def launch() -> Iterator[Browser]:
    """Start a headless Chromium."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        raise RuntimeError("Chromium is not on PATH; on Debian, apt-get install chromium")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


def new_page(browser: Browser, *, phone: bool = False, dark: bool = False) -> tuple[Page, list]:
    """Return a page, and a list that collects its outside requests, failed loads and errors."""
    page = browser.new_page(
        viewport=PHONE if phone else DESKTOP, color_scheme="dark" if dark else "light"
    )
    page.set_default_timeout(120_000)
    problems: list[str] = []

    def block(route: Route) -> None:
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: urlsplit(url).hostname not in ("127.0.0.1", None), block)
    page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
    page.on("response", lambda r: r.status >= 400 and problems.append(f"{r.status}: {r.url}"))
    return page, problems


def visit(page: Page, url: str) -> None:
    """Load a page of the site, and wait for its mathematics and fonts."""
    page.goto(url)
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
    )


def unfold_solutions(page: Page) -> None:
    """Open every folded solution of a loaded page."""
    titles = ".solution.toggle-hidden > .admonition-title"
    page.eval_on_selector_all(titles, "titles => titles.forEach(title => title.click())")


def flaws(page: Page) -> list[str]:
    """List a loaded page's broken images, failed mathematics and sideways scroll."""
    return page.evaluate(Path(__file__).with_name("flaws.js").read_text(encoding="utf-8"))
