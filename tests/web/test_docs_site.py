"""The built docs work from disk, with no server and no internet."""

import subprocess
import sys

import pytest

from tests.builders import ROOT
from tests.web.browser import CHROMIUM

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="Needs Chromium on PATH.")]


def test_the_search_finds_a_docstring_offline(browser, tmp_path):
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-d", tmp_path], cwd=ROOT, check=True)
    requests = []

    with browser.new_page(offline=True) as page:
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "index.html").as_uri())
        page.click(".md-search__input")
        page.keyboard.type("pooled")
        page.click(".md-search-result a[href$='pooled_test']")
        page.wait_for_url("**/study.html*")

        assert "Compare two groups of series" in page.inner_text("article")
    assert {url.partition(":")[0] for url in requests} <= {"file", "data"}
