"""What a browser downloads for a patient with two years of both sides.

python -m benchmarks.page_size
"""

import tempfile

from ninehertz import simulate_patient
from tests.service.harness import Service
from tests.web.browser import DRAWN, chromium, new_page

LIMIT_KB = 1000
_TRANSFERS = """() => ["navigation", "resource"].flatMap(kind => performance.getEntriesByType(kind))
    .map(each => [each.name.includes("/static/"), each.transferSize, each.decodedBodySize])"""


def main() -> None:
    simulated = simulate_patient(baseline_days=30, treatment_days=700)
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service, chromium() as browser:
        facts = simulated.patient
        chart = service.start().patient(facts.timezone, dbs_start=facts.dbs_start)
        chart.put_states(facts.states)
        for export in simulated.exports:
            chart.upload(export).raise_for_status()
        for method in ("monitor", "paper"):
            chart.settled(method=method)
        samples_kb = sum(
            len(chart.get("samples", hemisphere=side, offset=offset, limit=50_000).content) / 1000
            for side in ("left", "right")
            for offset in (0, 50_000, 100_000)
        )
        print(f"Baseline, both sides' samples from the API: {samples_kb:,.0f} kB")

        page = new_page(browser, service, service.browser("viewer"))
        page.goto(chart.path)
        for name, choices in (
            ("On opening", ()),
            ("After both sides", ("Right",)),
            ("After both sides by both methods", ("Paper", "Left")),
        ):
            page.wait_for_selector(DRAWN)
            for choice in choices:
                page.get_by_text(choice, exact=True).click()
                page.wait_for_selector(DRAWN)
            transfers = page.evaluate(_TRANSFERS)
            sent_kb, plain_kb = (sum(t[i] for t in transfers if not t[0]) / 1000 for i in (1, 2))
            print(
                f"{name}: {sent_kb:,.0f} kB ({sent_kb / samples_kb:.3f} × baseline); "
                f"{plain_kb:,.0f} kB unpacked"
            )
        print(f"Scripts and styles, once: {sum(t[1] for t in transfers if t[0]) / 1000:,.0f} kB")
        if sent_kb > LIMIT_KB or page.problems:
            raise SystemExit(f"Over {LIMIT_KB} kB, or the page had problems: {page.problems}")


if __name__ == "__main__":
    main()
