"""Heavy requests wait without a thread, and compute in another process."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.access import heavy
from app.device.streams import service as streams
from app.plots import service as plots
from ninehertz.errors import InputError
from tests.builders import document, on, power
from tests.service.harness import eventually


@pytest.mark.parametrize(
    ("route", "step", "queue", "at_once"),
    [
        ("streams/x", "view_streams", "signals", 1),
        ("streams", "list_streams", "app.device.streams.routes.list_streams", 8),
    ],
)
def test_a_status_passes_more_waiting_requests_than_there_are_threads(
    service, monkeypatch, route, step, queue, at_once
):
    chart, go_on, started = service.patient(), threading.Event(), []

    def stuck(*_):
        started.append(True)
        go_on.wait(60)
        raise InputError("Done.")

    def all_have_arrived():
        turns = service.api.state.queues.get(queue)
        return turns and len(turns._waiters or ()) == 45 - at_once and len(started) == at_once

    monkeypatch.setattr(streams, step, stuck)
    with ThreadPoolExecutor(45) as pool:
        waiting = [pool.submit(chart.get, route) for _ in range(45)]
        try:
            eventually(all_have_arrived, timeout_s=30)
            assert chart.get("status").status_code == 200
            assert not any(each.done() for each in waiting)
        finally:
            go_on.set()
    assert {each.result().status_code for each in waiting} == {422}


@pytest.mark.slow
@pytest.mark.postgres
def test_a_helper_gives_the_same_replies_errors_and_audit_entries(service, monkeypatch):
    chart, unseen = service.patient(dbs_start=on(1)), service.patient()
    chart.upload(document(power(2), code=chart.code))
    chart.settled()
    expected = chart.get("plots/timelapse.gif").raise_for_status().content
    table = {"file": f"code,date,ybocs\n{unseen.code},{on(0)},30".encode()}
    monkeypatch.setattr(service.store, "uses_helpers", True)
    monkeypatch.delattr(plots, "timelapse_gif")
    try:
        assert chart.get("plots/timelapse.gif").content == expected
        assert chart.get("plots/timelapse.gif", hemisphere="right").status_code == 404
        assert service.http.post("/scores/import", files={"file": b"a"}).status_code == 422
        for dry_run in (True, False):
            reply = service.http.post("/scores/import", files=table, params={"dry_run": dry_run})
            assert reply.json()["added"] == 1
    finally:
        heavy._close_helpers()
    audit = service.client("admin").get("/audit", params={"patient_id": unseen.id}).json()["items"]
    assert [each["action"] for each in audit if "import" in each["route"]] == ["change", "read"]
