"""Chromium from PATH, for tests and benchmarks."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

# The same engine without the browser's own windows, which take a quarter of a test's time.
SHELL = shutil.which("chromium-headless-shell")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
DRAWN = "#charts[aria-busy=false] #timeline .draglayer .xy .nsewdrag"


@contextmanager
def chromium(program=CHROMIUM):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


def new_page(browser, service, visitor=None, **options):
    """A page whose `problems` gather console errors and requests to anywhere else."""
    page = browser.new_page(base_url=service.url, **options)
    page.set_default_timeout(120_000)
    page.problems = problems = []
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    own = (service.url, "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
    for name, value in visitor.cookies.items() if visitor else ():
        page.context.add_cookies([{"name": name, "value": value, "url": service.url}])
    return page


def come_back(page):
    """Headless tabs never lose the focus by themselves."""
    with page.expect_response(lambda reply: reply.request.headers.get("x-stamp") == "none"):
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
