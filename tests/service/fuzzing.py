"""Schemathesis against a running service, for a test and a benchmark."""

import json
import subprocess
import sys

import sqlalchemy as sa

from app.audit.tables import AuditRow
from app.results.monitor import refresh_monitor
from tests.builders import document, on, power

# It would find its own token and the patient in replies, and revoke or erase them.
CONFIG = """
[phases.examples.extra-data-sources]
responses = false
[phases.coverage.extra-data-sources]
responses = false
[phases.fuzzing.extra-data-sources]
responses = false
"""


def real_ids(service):
    """A patient with results, and one of each thing that a path can name."""
    chart, admin = service.patient(dbs_start=on(3)), service.client("admin")
    receipt = chart.upload(document(power(6), code=chart.code)).json()
    spare = chart.upload(document(power(1), code=chart.code)).json()
    refresh_monitor(service.store, chart.id, network=False)

    def made(path, **body):
        return admin.post(path, json=body).raise_for_status().json()["id"]

    table = {"file": f"date,ymrs\n{on(1)},3".encode()}
    return {
        "patient_id": chart.id,
        "export_id": spare["id"],
        "job_id": receipt["job_id"],
        "score_id": made(f"{chart.path}/scores", date=str(on(1)), scale="ybocs", total=30),
        "import_id": admin.post(f"{chart.path}/scores/import", files=table).json()["import_id"],
        "note_id": made(f"{chart.path}/notes", date=str(on(1)), kind="other", text="A note."),
        "recording_id": admin.post(f"{chart.path}/eeg", files={"file": b"unread"}).json()["id"],
        "user_id": made("/users", name="spare", role="viewer"),
        "token_id": made("/tokens", name="spare", role="viewer"),
        "version": admin.get("/models").json()[0]["version"],
    }


def fuzz(service, *options):
    """The finished run, and the routes through which it reached the real patient."""
    ids = real_ids(service)
    described = service.http.get(f"{service.url}/openapi.json").json()
    for operations in described["paths"].values():
        for operation in operations.values():
            erases = operation["operationId"] == "erase_patient"
            own = ids | {"patient_id": service.patient().id} if erases else ids
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "path" and parameter["name"] in own:
                    # Valid requests then carry the real id, and invalid ones anything else.
                    real = own[parameter["name"]]
                    parameter["schema"] = {"type": "string", "enum": [real], "examples": [real]}
    (service.folder / "openapi.json").write_text(json.dumps(described))
    (service.folder / "schemathesis.toml").write_text(CONFIG)
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", "openapi.json", "--url", service.url),
        *("--header", f"Authorization: Bearer {service.tokens['admin']}", "--no-color"),
        *("--checks", "not_a_server_error", "--suppress-health-check", "all", "--warnings", "off"),
        *("--request-timeout", "120", "--generation-database", "none", *options),
    ]
    run = subprocess.run(command, cwd=service.folder, capture_output=True, text=True)
    service.client("admin").get(f"/patients/{ids['patient_id']}").raise_for_status()
    reached = sa.select(AuditRow.route).filter_by(patient_id=ids["patient_id"]).distinct()
    return run, {row.route for row in service.store.look_up(reached)}
