"""The Programming tab in a browser."""

import pytest
from playwright.sync_api import expect

from ninehertz.simulated_device.patient import simulate_device_patient
from tests.builders import on
from tests.web.browser import CHROMIUM, new_page

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="There is no chromium on PATH."),
]


def test_the_table_fits_a_phone_and_the_amplitude_is_drawn_by_hour(browser, service):
    simulated, chart = simulate_device_patient(on(50), "UTC"), service.patient(dbs_start=on(0))
    chart.upload(simulated.exports[-1].replace(simulated.code.encode(), chart.code.encode()))
    page = new_page(
        browser, service, service.browser("viewer"), viewport={"width": 390, "height": 800}
    )

    page.goto(f"{chart.path}/programming")

    expect(page.locator("#periods")).to_contain_text("off at night")
    expect(page.locator("#by-hour[aria-busy=false] .hm image")).to_have_count(2)
    second_day = page.evaluate("heatmaps.data[0].z.map((slot) => slot[1])")
    assert second_day == pytest.approx([0] * 42 + [4.2] * 96 + [0] * 6)
    assert page.evaluate("document.querySelector('.periods').getBoundingClientRect().right") <= 390
    assert page.problems == []
    page.close()
