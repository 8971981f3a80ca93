import pytest
from playwright.sync_api import expect

from tests.service.harness import Service
from tests.web.browser import CHROMIUM, QUIET, SHELL, chromium

expect.set_options(timeout=60_000)


@pytest.fixture(scope="package")
def browser():
    with chromium(SHELL or CHROMIUM) as each:
        yield each


@pytest.fixture
def whole_browser(browser):
    """For touch: the shell keeps a mouse pointer in the corner, which undoes a tap's hover."""
    with browser.browser_type.launch(executable_path=CHROMIUM, args=QUIET) as each:
        yield each


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("web"), webhook_hosts="127.0.0.1") as each:
        yield each.start()
        assert "Traceback" not in each.log.read_text()
