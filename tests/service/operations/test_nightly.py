import gzip
import json
import logging
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta

import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st
from prometheus_client.parser import text_string_to_metric_families

from app.core.database import now
from app.core.logs import JsonFormatter
from app.core.settings import Settings
from app.jobs.service import MAX_STARTS, enqueue
from app.jobs.tables import JobRow
from app.operations.nightly import last_due, start_due_run
from app.operations.tables import RunRow
from app.patients.tables import ErasureRow, PatientRow
from app.reports.tables import ChecksRow
from app.results.tables import ResultRow
from app.uploads.tables import VisitRow
from tests.builders import both_phases, document, encoded, on, power
from tests.service.harness import Service, assert_same_results, eventually
from tests.service.in_process import InProcessService

LFP = power(8)


@contextmanager
def three_patients(kind, folder):
    """A run rebuilds two of them."""
    with kind(folder, nightly_rebuilds=2, worker_timeout_s=3) as service:
        service.admin = service.start().client("admin")
        service.charts = [service.patient(dbs_start=on(5)) for _ in range(3)]
        for chart in service.charts:
            export = document(LFP, code=chart.code)
            chart.upload(both_phases(export, "PatientInformation", PatientLastName="Featherstone"))
        service.expected = [chart.results() for chart in service.charts][-1]
        yield service


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    with three_patients(InProcessService, tmp_path_factory.mktemp("clinic")) as service:
        yield service
        names = ["featherstone", *(chart.code for chart in service.charts)]
        assert not re.search("|".join(names), service.log.read_text(), re.IGNORECASE)


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    """With a real worker, for what a worker does unasked."""
    with three_patients(Service, tmp_path_factory.mktemp("live")) as service:
        yield service


def recompute(service, **params):
    return service.finished("/runs/" + service.admin.post("/recompute", params=params).json()["id"])


def change(service, statement):
    with service.store.write() as db:
        db.execute(statement)


@given(hour=st.integers(0, 23), start=st.sampled_from([date(2025, 3, 7), date(2025, 10, 31)]))
def test_each_night_comes_due_once_across_a_change_of_the_clocks(hour, start):
    settings = Settings(nightly_hour=hour, nightly_timezone="America/Chicago")
    first = datetime(start.year, start.month, start.day, tzinfo=UTC)
    moments = [first + timedelta(minutes=20 * step) for step in range(5 * 72)]

    due = [last_due(settings, moment) for moment in moments]

    nights = [night for night, _ in due]
    assert nights == sorted(nights)
    assert len(set(nights)) == (nights[-1] - nights[0]).days + 1 >= 5
    assert all(
        at <= moment < at + timedelta(hours=25)
        for (_, at), moment in zip(due, moments, strict=True)
    )


@pytest.mark.postgres
@pytest.mark.slow
def test_missed_nights_are_caught_up_by_one_run_however_many_workers_ask(live):
    with live.store.write() as db:
        db.execute(sa.delete(RunRow))
        db.add(RunRow(id="old", night=now().date() - timedelta(9), everything=False))
        db.execute(sa.update(PatientRow).values(created_at=now() - timedelta(10)))

    eventually(lambda: live.admin.get("/runs").json()[1:])  # The worker starts it by itself.
    change(live, sa.delete(RunRow))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(start_due_run, [live.store] * 4))

    (run,) = live.admin.get("/runs").json()
    assert run["night"] == str((now() - timedelta(hours=3)).date())
    assert live.finished(f"/runs/{run['id']}")["state"] == "done"


@pytest.mark.postgres
def test_a_quiet_night_changes_nothing_and_rebuilds_in_turn(clinic):
    etags = [chart.get("status").headers["etag"] for chart in clinic.charts]

    runs = [recompute(clinic) for _ in range(2)]

    assert [(run["state"], run["jobs"]) for run in runs] == [("done", {"rebuild": 2})] * 2
    assert (runs[0]["n_patients"], runs[0]["n_stale"], runs[0]["n_overdue"]) == (3, 3, 3)
    assert [chart.get("status").headers["etag"] for chart in clinic.charts] == etags
    with clinic.store.read() as db:
        query = sa.select(JobRow.patient_id).where(JobRow.parent_id.in_([r["id"] for r in runs]))
        assert len(set(db.scalars(query))) == 3


@pytest.mark.slow
def test_results_behind_their_inputs_method_or_model_are_redone(live):
    settings = live.charts[0].json("metrics")["settings"]
    faults = (
        {"revision": 0},
        {"settings": settings | {"version": 0}},
        {"settings": settings | {"model": "old"}},
    )
    for chart, values in zip(live.charts, faults, strict=True):
        change(live, sa.update(ResultRow).filter_by(patient_id=chart.id).values(**values))

    run = live.run("recompute")

    assert "Of 3 patients, 3 were behind" in run.stdout
    for chart in live.charts:
        assert chart.json("metrics")["settings"] == settings
        assert_same_results(chart.results(), live.expected)


@pytest.mark.postgres
def test_a_rebuild_reports_and_mends_what_differs(clinic):
    first, second, _ = clinic.charts
    with clinic.store.write() as db:
        result = db.get(ResultRow, (first.id, "monitor"))
        result.status = result.status | {"probability": 0.5}
    export_id = second.json("exports")[0]["id"]
    change(clinic, sa.update(VisitRow).filter_by(export_id=export_id).values(samples=b"lost"))

    run = recompute(clinic, everything=True)

    errors = {job["patient_id"]: job["error"] for job in run["failures"]}
    assert (run["state"], errors.keys()) == ("failed", {first.id, second.id})
    assert "probability" in errors[first.id] and "cannot be read" in errors[second.id]
    assert "2 failed or differed" in clinic.browser("admin").page("/admin/jobs").text
    for chart in (first, second):
        assert_same_results(chart.results(), clinic.expected)


def test_a_job_that_always_fails_says_why_blocks_nothing_and_can_be_retried(clinic):
    chart = clinic.charts[0]
    key = f"patients/{chart.id}/{chart.json('exports')[0]['id']}"
    original = clinic.store.files.get(key)
    clinic.store.files.put(key, gzip.compress(encoded(document([1]))))

    run = recompute(clinic, everything=True)

    (job,) = run["failures"]
    assert (run["jobs"], "not the file that was uploaded" in job["error"]) == ({"rebuild": 3}, True)
    path = f"/jobs/{job['id']}"
    assert clinic.admin.post(f"{path}/retry").status_code == 202
    assert clinic.finished(path)["state"] == "failed"
    clinic.store.files.put(key, original)
    clinic.admin.post(f"{path}/retry")
    assert (clinic.finished(path)["state"], clinic.admin.get(path).json()["error"]) == (
        "done",
        None,
    )
    assert clinic.admin.post(f"{path}/retry").status_code == 409
    assert clinic.admin.get(f"/runs/{run['id']}").json() == run
    page = clinic.browser("admin").page("/admin/jobs").text
    assert f'Rebuild from the originals for <a href="{chart.path}">{chart.code}</a>' in page


def test_an_erasure_leaves_a_past_runs_outcome_but_nothing_of_the_patient(own_service):
    service = own_service.start()
    service.admin, chart = service.client("admin"), service.patient()
    export_id = chart.upload(document([5], code=chart.code)).json()["id"]
    chart.settled()
    service.store.files.put(f"patients/{chart.id}/{export_id}", b"damaged")
    before = recompute(service)
    assert (before["state"], chart.id in before["failures"][0]["error"]) == ("failed", True)

    service.admin.delete(chart.path, params={"confirm": True}).raise_for_status()

    after = service.admin.get(f"/runs/{before['id']}")
    assert after.json() | {"failures": []} == before | {"failures": []}
    assert len(after.json()["failures"]) == 1 and chart.id not in after.text


def test_one_unreadable_original_is_not_waited_for(clinic):
    chart = clinic.charts[0]
    path = (
        clinic.settings.data_dir / "files" / "patients" / chart.id / chart.json("exports")[0]["id"]
    )
    kept = path.rename(path.with_name("kept"))
    path.mkdir()

    (job,) = recompute(clinic, everything=True)["failures"]

    assert "cannot be read" in job["error"]
    path.rmdir()
    kept.rename(path)


@pytest.mark.postgres
def test_a_run_finishes_an_erasure_that_was_cut_short(clinic):
    clinic.store.files.put("patients/gone/original", b"left behind")
    change(clinic, sa.insert(ErasureRow).values(patient_id="gone"))

    assert recompute(clinic)["state"] == "done"
    assert not [key for key in clinic.store.files.list_keys() if "gone" in key]


def test_a_job_that_keeps_killing_its_worker_fails(clinic):
    with clinic.store.write() as db:
        job_id = enqueue(clinic.store, db, "rebuild", clinic.charts[0].id)
        db.get(JobRow, job_id).starts = MAX_STARTS

    assert "worker stopped" in clinic.finished(f"/jobs/{job_id}")["error"]


@pytest.mark.slow
def test_a_job_that_the_queue_has_lost_is_run(live):
    with live.store.write() as db:
        db.add(JobRow(id="lost", kind="monitor", patient_id=live.charts[0].id, state="running"))

    assert live.finished("/jobs/lost")["state"] == "done"


@pytest.mark.slow
def test_a_new_rating_enters_the_track_record_though_nobody_reads_it(live):
    def checked():
        return [row.patient_id for row in live.store.look_up(sa.select(ChecksRow.patient_id))]

    chart, score = live.charts[0], {"date": str(on(4)), "scale": "ybocs", "total": 30}
    assert checked() == []

    live.http.post(f"{chart.path}/scores", json=score).raise_for_status()

    assert eventually(checked) == [chart.id]


@pytest.mark.postgres
@pytest.mark.slow
def test_readiness_and_metrics(live):
    run, anyone = recompute(live), live.client()

    families = list(text_string_to_metric_families(anyone.get(f"{live.url}/metrics").text))

    found = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    ended_s = datetime.fromisoformat(run["finished_at"]).timestamp()
    assert found["ninehertz_last_nightly_timestamp_seconds",] == pytest.approx(ended_s, abs=1e-3)
    assert found["ninehertz_queue_depth", "nightly"] == 0
    assert found["ninehertz_job_seconds", "rebuild", "1"] > 0
    assert {f.type for f in families for s in f.samples if "quantile" in s.labels} == {"summary"}
    assert anyone.get(f"{live.url}/ready").json() == {"status": "ok", "workers": 1}
    files = live.settings.data_dir / "files"
    files.rename(files.with_name("away"))
    files.touch()
    assert anyone.get(f"{live.url}/ready").status_code == 503
    files.unlink()
    files.with_name("away").rename(files)


@pytest.mark.slow
def test_logs_are_json_and_name_no_patient(live):
    chart = live.charts[0]
    live.client().get("/patients", params={"search": chart.code})

    lines = live.log.read_text().splitlines()[3:]  # After the greeting on standard output.

    entries = [json.loads(line) for line in lines]
    assert {202, 401} <= {entry.get("status") for entry in entries}
    assert not re.search(f"featherstone|{chart.code}", "".join(lines), re.IGNORECASE)


def test_an_exceptions_message_stays_out_of_the_log():
    name = "Featherstone"
    with pytest.raises(ValueError, match=name) as caught:
        int(name)
    record = logging.makeLogRecord({"exc_info": (caught.type, caught.value, caught.tb)})

    line = JsonFormatter().format(record)

    assert name not in line and json.loads(line)["error"] == "ValueError"
