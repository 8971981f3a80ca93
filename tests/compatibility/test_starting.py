"""Real processes, started on a release's store as a clinic would start them after an upgrade."""

import pytest

from tests.compatibility.stores import Released, connected, differences
from tests.service.harness import Service, eventually

pytestmark = pytest.mark.slow


def all_jobs_when_ended(service):
    def ended():
        jobs = service.http.get("/jobs", params={"limit": 1000}).json()["items"]
        return all(job["state"] in ("done", "failed") for job in jobs) and jobs

    return eventually(ended, timeout_s=400, interval_s=0.3)


@pytest.fixture(scope="module")
def upgraded(unpacked, tmp_path_factory):
    """The release's store, and a service that has finished all that starting on it sets off."""
    released = Released(unpacked, tmp_path_factory.mktemp("upgraded"))
    with connected(released.url) as connection:
        # A night has passed, whatever today's date, so the nightly run starts as well.
        connection.exec_driver_sql("UPDATE patients SET created_at = '2025-01-01 00:00:00.000000'")
    with released.opened_by(Service) as service:
        service.start()
        eventually(lambda: any(run["night"] for run in service.http.get("/runs").json()))
        all_jobs_when_ended(service)
        yield released, service
        assert "Traceback" not in service.log.read_text()


def test_a_worker_takes_the_releases_jobs_from_its_queue(upgraded):
    released, _ = upgraded

    with connected(released.url) as connection:
        rows = connection.exec_driver_sql("SELECT id, state, attempt FROM jobs")
        jobs = {job_id: (state, attempt) for job_id, state, attempt in rows}

    # A second attempt would mean that the queued one was lost, and the sweep made up for it.
    assert [jobs[each] for each in released.record["queued_jobs"]] == [("done", 1)] * 2


def test_no_job_fails_and_a_rebuild_from_the_originals_agrees(upgraded):
    released, service = upgraded

    run = service.http.post("/recompute", params={"everything": True}).json()

    assert [job["error"] for job in all_jobs_when_ended(service) if job["error"]] == []
    rebuilt = service.http.get(f"/runs/{run['id']}").json()["jobs"]["rebuild"]
    assert rebuilt == len(released.record["patients"])


def test_the_statuses_that_were_served_stay_on_record(upgraded):
    released, service = upgraded

    for path in released.record["patients"].values():
        served = released.record["replies"][f"{path}/status/history"]
        history = service.http.get(f"{path}/status/history").json()
        assert differences(served, history[: len(served)]) == []
