"""The chart is served from stored days, and shows what the samples and the status route do."""

import pytest

from app.plots import chart as chart_module
from tests.builders import on, piece, power

LFP = power(11)


def test_stored_days_give_the_chart_that_the_samples_do(service, monkeypatch):
    chart, viewer = service.patient(dbs_start=on(5)), service.browser("viewer")

    def drawn():
        return viewer.get(f"{chart.path}/chart.json").raise_for_status().json()

    # The first visit ends in the middle of a day, which the second then completes.
    for start, stop, n_days in ((0, 7 * 144 + 20, 8), (7 * 144 + 20, None, 11)):
        chart.upload(piece(LFP, start, stop, code=chart.code)).raise_for_status()
        from_samples = drawn()
        chart.settled()
        with monkeypatch.context() as patch:
            patch.delattr(chart_module, "load_timeline")
            stored = drawn()

        assert (from_samples["pending"], stored["pending"]) == (True, False)
        assert len(stored["dates"]) == n_days
        for name in ("dates", "heatmap", "profiles"):
            assert stored[name] == from_samples[name]

    status = chart.json("status", as_of=on(10))
    assert stored["readouts"][str(on(10))]["status"] == status["status"]
    assert stored["intervals"][str(on(10))] == pytest.approx(status["interval"], abs=0.001)
