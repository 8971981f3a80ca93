"""What forms refuse or warn of, and what the API does with the same input."""

import html
import re

import pytest

from ninehertz import Patient, StatePeriod
from tests.builders import document, on, power


def seen_in(page, after):
    return html.unescape(
        re.search(r'name="seen" value="([^"]*)"', page.text.partition(after)[2])[1]
    )


def test_the_second_of_two_saves_of_the_details_is_refused(service):
    chart, visitor = service.patient(code='Ж "1"'), service.browser("clinician")
    path = f"{chart.path}/details"
    form = {
        "code": chart.code,
        "timezone": "UTC",
        "seen": seen_in(visitor.page(path), "Details</h2>"),
    }

    first = visitor.submit(path, **form, dbs_start=on(3))
    second = visitor.submit(path, **form, dbs_start="", cosinor_components=2)

    assert (first.status_code, second.status_code) == (200, 409)
    assert service.http.get(chart.path).json()["dbs_start"] == str(on(3))


def test_a_stale_page_does_not_change_a_role_or_a_label_back(service):
    admin, user, chart = service.browser("admin"), service.browser("viewer").user, service.patient()
    seen = seen_in(admin.page("/admin/users"), user.name)
    eeg = service.http.post(f"{chart.path}/eeg", files={"file": chart.code.encode()}).json()["id"]

    roles = [
        admin.submit(f"/admin/users/{user.id}", role=role, seen=seen)
        for role in ("clinician", "viewer")
    ]
    labels = [
        admin.submit(f"{chart.path}/eeg/{eeg}/label", label=each, seen="null") for each in "ab"
    ]

    assert [reply.status_code for reply in roles + labels] == [200, 409, 200, 409]


def test_a_far_future_date_is_refused_on_the_page_and_warned_of_by_the_api(service):
    chart, visitor = service.patient(), service.browser("clinician")
    note = {"date": "2105-03-01", "kind": "other", "text": "a"}
    details = {"code": "far", "timezone": "UTC", "dbs_start": "2162-03-01"}
    state = {"state-1": "response", "start-1": "2105-03-01"}

    for path, form in (
        (f"{chart.path}/notes", note),
        (f"{chart.path}/details", details),
        (f"{chart.path}/states", state),
        ("/patients/new", details),
    ):
        reply = visitor.submit(path, **form)
        assert reply.status_code == 422 and "over a year from now" in reply.text
    assert chart.json("notes") == chart.json("states") == []

    for reply in (
        service.http.post(f"{chart.path}/notes", json=note),
        service.http.patch(chart.path, json=details),
    ):
        assert "over a year from now" in reply.raise_for_status().json()["warnings"][0]
    assert "over a year from now" in visitor.page(f"{chart.path}/details").text


def test_a_state_before_the_dbs_start_is_saved_with_a_warning(service):
    chart, visitor = service.patient(dbs_start=on(5)), service.browser("clinician")
    row = {"state-1": "response", "start-1": on(4), "end-1": on(9)}

    assert "begins before DBS started" in visitor.submit(f"{chart.path}/states", **row).text
    assert "begins before DBS started" in chart.json("states")[0]["warnings"][0]
    service.http.patch(chart.path, json={"dbs_start": str(on(4))})
    assert chart.json("states") == [{"state": "response", "start": str(on(4)), "end": str(on(9))}]


def test_a_state_may_go_on(service):
    chart, visitor = service.patient(dbs_start=on(0)), service.browser("clinician")
    chart.upload(document(power(3), code=chart.code))
    path, going_on = (
        f"{chart.path}/states",
        {"state": "disinhibited", "start": str(on(1)), "end": None},
    )

    visitor.submit(path, **{"state-1": "disinhibited", "start-1": on(1), "end-1": ""})

    assert chart.json("states") == [going_on]
    assert "and has not ended" in " ".join(chart.settled("status")["alerts"])
    assert visitor.get(f"{chart.path}/chart.json").json()["states"][0]["end"] == str(on(2))
    assert chart.get("report.pdf").status_code == 200
    seen = seen_in(visitor.page(f"{chart.path}/details"), "Clinical states</h2>")
    later = {"state": "response", "start": str(on(99)), "end": None}
    assert "overlap" in service.http.put(path, json=[going_on, later]).text
    assert (
        service.http.put(path, json=[{"state": "response", "start": str(on(1))}]).status_code == 422
    )
    assert visitor.submit(path, seen=seen).status_code == 200
    patient = Patient("UTC", states=(StatePeriod("response", on(1)),))
    assert [patient.state_on(on(day)) for day in (0, 1, 9999)] == [
        "unlabelled",
        "response",
        "response",
    ]


@pytest.mark.parametrize(
    ("typed", "zone"), [("america/NEW york", "America/New_York"), ("utc", "UTC")]
)
def test_a_zone_matches_in_any_case(service, typed, zone):
    made, edited = service.patient(typed), service.patient("Asia/Tokyo")
    service.http.patch(edited.path, json={"timezone": typed})

    assert [service.http.get(each.path).json()["timezone"] for each in (made, edited)] == [zone] * 2
    assert Patient(typed) == Patient(zone)
