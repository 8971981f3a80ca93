"""The timeline and the patient list, on desks, tablets and phones."""

import re
import uuid

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.builders import document, encoded, on, piece, power
from tests.service.harness import eventually
from tests.web.browser import CHROMIUM, DRAWN, new_page

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="There is no chromium on PATH."),
]
MARKS = "#timeline .subplot:last-child .point:visible"
RANGE = "byId('timeline').layout.xaxis.range"


@pytest.fixture(scope="module")
def visitor(service):
    return service.browser("clinician")


@pytest.fixture
def open_page(browser, service, visitor):
    pages = []

    def opened(path, width=1280, browser=browser, **options):
        page = new_page(
            browser, service, visitor, viewport={"width": width, "height": 900}, **options
        )
        pages.append(page)
        page.goto(path)
        return page

    yield opened
    for page in pages:
        page.close()
        assert page.problems == []


def enter(chart, route, day, **fields):
    body = {"date": str(on(day)), **fields}
    chart.service.http.post(f"{chart.path}/{route}", json=body).raise_for_status()


@pytest.fixture(scope="module")
def chart(service):
    """Engaged from switch-on, with a long code, two notes on a day, and old entries."""
    chart = service.patient(code=uuid.uuid4().hex * 2, dbs_start=on(8))
    lfp = power(24)
    lfp[8 * 144 :][np.random.default_rng(0).random(16 * 144) < 0.03] *= 4
    chart.upload(document(lfp, code=chart.code, sides=("left", "right")))
    for day, text in ((12, "first note"), (12, "second note"), (-900, "old note")):
        enter(chart, "notes", day, kind="other", text=text)
    enter(chart, "scores", -700, scale="ybocs", total=33)
    chart.settled()
    return chart


def trace(page, meta):
    return page.evaluate(
        """meta => ['timeline', 'metrics'].flatMap(id => byId(id).data ?? [])
            .filter(each => each.meta == meta)
            .map(({x, y, base}) => ({x, y, base}))[0]""",
        meta,
    )


def test_sleep_is_drawn_once_its_unit_is_chosen(service, open_page):
    chart = service.patient()
    table = f"date,Sleep\n{on(0)},450\n{on(2)},360".encode()
    page = open_page(f"{chart.path}/scores")
    form = page.locator("form[action$='measures/preview']")

    form.locator("[type=file]").set_input_files({"name": "a.csv", "mimeType": "", "buffer": table})
    expect(form).to_contain_text("is in doubt")
    form.get_by_label("Sleep", exact=True).select_option("sleep_min")
    form.get_by_role("button", name="Import 2 values").click()
    expect(page.locator("#measures")).to_contain_text("6.0 to 7.5")
    page.goto(chart.path)
    expect(page.locator("#timeline")).to_contain_text("Sleep, h")

    assert trace(page, "Sleep, h")["y"] == [7.5, None, 6]


def point_at(page, mark):
    mark.hover(force=True)
    return page.locator("#timeline .hovertext")


def test_the_first_screen_has_the_answer_and_the_course_and_no_arithmetic(open_page, chart):
    page, days = open_page(chart.path), chart.json("metrics")["days"]
    page.set_viewport_size({"width": 1280, "height": 800})
    page.wait_for_selector(DRAWN)
    status = chart.json("status")

    expect(page.locator(".sentence")).to_have_text(status["sentence"])
    for part in (".sentence", ".next", ".standing"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator("#timeline .draglayer .xy3 .nsewdrag")).to_be_in_viewport(ratio=0.99)
    assert not re.search("AR|R²|entropy|redictability|Paper", page.locator("main").inner_text())
    assert trace(page, "cannot_say") == {"base": [str(on(0))], "x": [13 * 86_400_000], "y": [0]}
    assert trace(page, "uncertain")["y"] == [2]  # A lane of its own: colour is not the only cue.
    changes = [day["ar1_change"] for day in days]
    assert trace(page, "change")["y"] == pytest.approx(changes, abs=1e-4)


def test_the_research_measures_are_one_click_further_and_stay_open(open_page, chart):
    page, days = open_page(chart.path), chart.json("metrics")["days"]
    page.get_by_role("heading", name="Research measures").click()
    page.wait_for_selector("#metrics .hm image")

    page.reload()
    page.wait_for_selector("#metrics .hm image")

    entropy = np.mean([day["sample_entropy"] for day in days[:8]])
    assert trace(page, "baseline sample_entropy")["y"][0] == pytest.approx(entropy)
    expect(page.locator("#day-measures tr").last).to_contain_text(f"{entropy:.3f}")
    expect(page.locator("#reasons")).to_contain_text(chart.json("status")["engagement"]["reason"])

    page.get_by_text("Right", exact=True).click()
    expect(page.locator("#metrics-title")).to_have_text("Daily measures, right side")
    expect(page.locator("#course-side")).to_have_text("left side")


def test_no_note_or_score_is_hidden(open_page, chart):
    page = open_page(chart.path)
    page.wait_for_selector(DRAWN)
    same_day, old = page.locator(MARKS).all()

    assert page.evaluate(RANGE) == [str(on(-1)), str(on(25))]
    expect(point_at(page, same_day)).to_contain_text("first noteother: second note")
    expect(point_at(page, old)).to_contain_text("16 Jul 2022, other: old note")
    score = page.locator("#timeline .subplot.xy3 .point").last
    expect(point_at(page, score)).to_contain_text("Y-BOCS 33 on 1 Feb 2023")
    page.get_by_role("button", name="All", exact=True).click()
    assert page.evaluate(RANGE)[0] < str(on(-900))


def test_the_timeline_starts_with_a_note_and_follows_each_upload(open_page, service):
    chart, lfp = service.patient(), power(5)
    enter(chart, "notes", 1, kind="other", text="before any upload")
    page = open_page(chart.path)

    def upload(start, stop, side):
        content = encoded(piece(lfp, start * 144, stop * 144, code=chart.code, sides=(side,)))
        file = {"name": "visit.json", "mimeType": "application/json", "buffer": content}
        page.get_by_label("Upload exports").set_input_files(file)

    note = page.locator(MARKS)
    expect(point_at(page, note)).to_contain_text("before any upload")
    upload(0, 2, "right")
    expect(page.locator("#course-side")).to_have_text("right side")
    expect(page.get_by_role("radio", name="Right")).to_be_checked()
    page.get_by_role("button", name="Earlier").click()
    upload(2, 4, "right")
    eventually(lambda: page.evaluate(RANGE) == [str(on(-1)), str(on(5))])
    upload(0, 5, "left")
    expect(page.get_by_role("radio", name="Left")).to_be_checked()


def test_on_a_tablet_a_swipe_down_scrolls_and_one_across_zooms(whole_browser, open_page, chart):
    page = open_page(chart.path, 768, whole_browser, has_touch=True)
    page.wait_for_selector(DRAWN)
    touch, whole = page.context.new_cdp_session(page), page.evaluate(RANGE)

    def swipe(right, down):
        page.locator(DRAWN).evaluate("each => each.scrollIntoView({block: 'center'})")
        before = page.evaluate("scrollY")
        for step in range(6):
            point = {"x": 300 + right * step / 5, "y": 450 + down * step / 5}
            kind = "touchMove" if step else "touchStart"
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return before

    page.locator(MARKS).first.tap(force=True)
    expect(page.locator("#timeline .hovertext")).to_contain_text("second note")
    swipe(200, 0)
    zoomed = eventually(lambda: (now := page.evaluate(RANGE)) != whole and now)
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1]
    before = swipe(0, -200)
    eventually(lambda: page.evaluate("scrollY") > before + 100)
    assert page.evaluate(RANGE) == zoomed


def test_on_a_phone_plots_and_tables_stay_readable(open_page, chart):
    page = open_page(chart.path, 390)
    page.wait_for_selector(DRAWN)

    assert page.locator(DRAWN).bounding_box()["width"] > 260
    assert page.locator("#rhythm-day .plotbg path").bounding_box()["width"] > 180
    for tab in ("", "/scores", "/exports", "/history", "/details"):
        page.goto(chart.path + tab)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, tab


@pytest.mark.parametrize("width", [390, 768, 1280])
def test_the_list_fits_a_long_code_and_sorting_keeps_the_focus(open_page, chart, width):
    page = open_page("/", width)
    heading = page.get_by_role("link", name="Engagement")

    assert page.locator("#patients .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    heading.focus()
    for order in ("ascending", "descending"):
        page.keyboard.press("Enter")
        expect(page.locator(f"[aria-sort={order}] a")).to_have_text("Engagement")
        expect(heading).to_be_focused()
