"""Nothing escapes the benchmark of growth."""

from fastapi import FastAPI

from benchmarks.growth.entries import entries


def test_every_entry_point_has_its_inputs_or_a_reason(service):
    timed, faults = entries(service.api)

    assert faults == []
    assert {"GET /", "ninehertz bids", "ninehertz.Stream.to_edf"} <= {each.name for each in timed}


def test_a_new_route_without_inputs_is_a_fault():
    api = FastAPI()
    api.get("/widgets/{widget_id}")(lambda widget_id: None)

    assert "GET /widgets/{widget_id} has no input for widget_id, and no reason." in entries(api)[1]
