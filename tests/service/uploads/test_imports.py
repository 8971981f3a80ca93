"""Importing a folder of many patients' exports."""

import csv
import gzip
import json
import random
import zipfile
from datetime import timedelta

import numpy as np
import pytest
import sqlalchemy as sa

from app.core.database import now
from app.core.errors import StorageError
from app.imports import service as imports
from app.imports.folder import Folder, Inbox
from app.notifications.tables import MessageRow
from app.overview.tables import AlertRow
from app.patients.tables import PatientRow
from tests.builders import (
    ROOT,
    anonymised,
    both_phases,
    document,
    encoded,
    on,
    power,
    times,
    zipped,
)
from tests.service.harness import Chart, assert_same_results
from tests.service.in_process import InProcessService
from tests.service.receivers import Receiver


def visit(code, first_day=0, n_days=1, *, serial=None, born=None, on_from=0, zone=None):
    span = slice(144 * first_day, 144 * (first_day + n_days))
    stim_ma = np.where(np.arange(span.stop) >= 144 * on_from, 4.0, 0.0)
    lfp = power(20, seed=sum(code.encode()))
    export = document(lfp[span], times(span.stop)[span], code=code, stim_ma=stim_ma[span])
    if serial:
        both_phases(export, "DeviceInformation", NeurostimulatorSerialNumber=serial)
    if born:
        both_phases(export, "PatientInformation", PatientDateOfBirth=f"{born}-01-01T00:00:00Z")
    return export | ({"ProgrammerTimezoneId": zone} if zone else {})


class Share:
    def __init__(self, service, folder):
        self.service, self.path, self.map = service, folder / "share", folder / "map.csv"
        self.path.mkdir()

    def put(self, files):
        for name, content in files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_bytes(encoded(content) if type(content) is dict else content)

    def run(self, *options):
        return self.service.run("import", self.path, "--map", self.map, "--no-wait", *options)

    def apply(self):
        return self.run("--apply", "--timezone", "UTC")

    def rows(self):
        with self.map.open(encoding="utf-8-sig") as file:
            return {row["file"]: row for row in csv.DictReader(file)}

    def edit(self, name, **cells):
        rows = self.rows()
        rows[name].update(cells)
        with self.map.open("w", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[name])
            writer.writeheader()
            writer.writerows(rows.values())

    def charts(self):
        patients = self.service.http.get("/patients").json()["items"]
        return {each["code"]: Chart(self.service, each) for each in patients}

    def details(self, name):
        with self.service.store.read() as db:
            return dict(db.execute(sa.select(PatientRow.code, getattr(PatientRow, name))).all())

    def watch(self):
        """An inbox takes a file at its second look."""
        inbox = Inbox(Folder(self.service.store, self.path, self.map, "UTC"))
        inbox.look()
        return inbox

    def counts(self):
        return {code: len(chart.json("exports")) for code, chart in self.charts().items()}


@pytest.fixture
def share(own_service, tmp_path):
    return Share(own_service.start(), tmp_path)


@pytest.mark.slow
def test_a_shuffled_share_with_duplicates_gives_the_results_of_uploading_by_hand(share, tmp_path):
    exports = {
        "A": [visit("A", day, 4, on_from=3) for day in (0, 3, 6)],
        "B": [visit("B", 0, 3, on_from=2), visit("B", 3, 2, on_from=2, serial="REPLACEMENT")],
    }
    files = [encoded(each) for own in exports.values() for each in own] * 2
    random.Random(0).shuffle(files)
    inner = zipped({"x.json": files[0], "cut.json": files[1][:900], "y": files[1]})
    share.put({"old/all.zip": zipped({"in.zip": inner, "a/z.json": files[2], "a/n.txt": b"notes"})})
    share.put({f"{n % 3}/é {n}.gz": gzip.compress(each) for n, each in enumerate(files[3:])})

    share.run("--timezone", "UTC")
    done = share.apply()

    assert done.returncode == 0, done.stderr
    assert "Stored: 5. There already: 5. Left out: 2." in done.stdout
    assert "Broken: old/all.zip/in.zip/cut.json" in done.stdout
    assert "Stray: old/all.zip/a/n.txt" in done.stdout
    assert share.service.client("admin").get("/jobs").json()["total"] == 2
    (tmp_path / "other").mkdir()
    with InProcessService(tmp_path / "other") as other:
        other.start()
        for code, start in (("A", on(3)), ("B", on(2))):
            by_hand = other.patient(code=code, dbs_start=start)
            for export in exports[code]:
                by_hand.upload(export).raise_for_status()
            assert_same_results(share.charts()[code].results(), by_hand.results())


def test_the_map_proposes_only_what_the_files_agree_on(share):
    share.put(
        {
            "a1": visit("A", 0, 2, on_from=2, born=1980, zone="America/Chicago"),
            "a2": visit("A", 2, on_from=2, born=1980),
            "a-second-stimulator": visit("A", 3, serial="OTHER", born=1980),
            "a-no-id": both_phases(visit("A", 4), "PatientInformation", PatientId=""),
            "b1": visit("B", 0),
            "b2": visit("B", 1),
            "b-stimulator-a-id": visit("A", 5, serial="SIMULATED-B"),
            "c1": visit("C", 0, born=1970),
            "c2": visit("C", 1, born=1990, serial="ELSE"),
            "=anonymous": anonymised(visit("D")),
            "report.pdf": b"%PDF-1.4",
            "letter.docx": zipped({"[Content_Types].xml": b"<", "word/document.xml": b"<"}),
        }
    )

    done = share.run("--timezone", "UTC")

    found = {name: tuple(row.values())[1:4] for name, row in share.rows().items()}
    # Midnight UTC on day 2 is the evening before in Chicago.
    a, b = ("A", "America/Chicago", str(on(1))), ("B", "UTC", "")
    assert found == {
        **dict.fromkeys(["a1", "a2", "a-second-stimulator", "a-no-id"], a),
        **dict.fromkeys(["b1", "b2"], b),
        **dict.fromkeys(["b-stimulator-a-id", "c1", "c2", "./=anonymous"], ("", "", "")),
    }
    assert done.returncode == 0 and done.stdout.count("Stray: ") == 2
    assert share.counts() == {}


def test_edits_are_followed_and_kept_and_the_guard_still_stands(share):
    share.put({"a": visit("A"), "b": visit("B"), "b2": visit("B", 1), "x": anonymised(visit("X"))})
    share.run("--timezone", "UTC")
    share.edit("x", code="X", timezone="europe/berlin", dbs_start="14.03.2024", checked="yes")
    share.edit("b2", code="a")
    share.put({"late": visit("A", 1)})

    done = share.apply()

    assert done.returncode == 1
    assert "Refused: b2: Not stored for A" in done.stdout and "Not in the map: late" in done.stdout
    assert share.counts() == {"A": 1, "B": 1, "X": 1}
    x = share.service.http.get(share.charts()["X"].path).json()
    assert (x["timezone"], x["dbs_start"]) == ("Europe/Berlin", "2024-03-14")
    audit = share.service.client("admin").get("/audit", params={"patient_id": x["id"]}).json()
    assert "COMMAND import" in {each["route"] for each in audit["items"]}
    share.run()
    assert (share.rows()["x"]["checked"], share.rows()["late"]["code"]) == ("yes", "A")


def test_a_fault_in_the_map_stores_nothing(share):
    share.put({"a": visit("A"), "b": visit("B"), "b2": visit("B", 1)})
    share.run("--timezone", "UTC")
    share.edit("b", timezone="Asia/Tokyo")

    done = share.apply()

    assert done.returncode == 1 and "Asia/Tokyo and UTC" in done.stderr
    assert share.counts() == {}


def test_it_resumes_and_a_repeat_undoes_nothing(share, monkeypatch):
    share.put({"a": visit("A"), "b": visit("B"), "b2": visit("B", 1)})
    add_together = imports.add_together

    def stop_at_b(store, caller, patient_id, uploads):
        if len(uploads) == 2:
            raise KeyboardInterrupt
        return add_together(store, caller, patient_id, uploads)

    with monkeypatch.context() as patch:
        patch.setattr(imports, "add_together", stop_at_b)
        assert share.apply().returncode
    assert "Stored: 2. There already: 1." in share.apply().stdout
    assert share.service.client("admin").get("/jobs").json()["total"] == 2
    a = share.charts()["A"]
    share.service.http.delete(f"{a.path}/exports/{a.json('exports')[0]['id']}")
    share.service.http.patch(a.path, json={"timezone": "Asia/Tokyo"})

    again = share.apply()

    assert again.returncode == 0 and "Withdrawn: a" in again.stdout
    assert "Asia/Tokyo, was kept" in again.stdout and a.json("samples")["total"] == 0


@pytest.mark.postgres
@pytest.mark.parametrize(
    ("step", "colleague", "outcome"),
    [
        ("create_patient", "imports", "A: 0 stored, 1 there already."),
        ("serials_in_use", "imports", "A: 0 stored, 1 there already."),
        ("add_together", "erases", "Erased: a: Its patient was erased"),
        ("add_together", "erases the folder", "Erased: a: Its patient was erased"),
    ],
)
def test_a_patient_who_is_made_or_erased_meanwhile_stops_no_import(
    share, monkeypatch, step, colleague, outcome
):
    share.put({"a": visit("A"), "b": visit("B")})
    real = getattr(imports, step)

    def after_a_colleague(*arguments, **options):
        monkeypatch.setattr(imports, step, real)
        if colleague == "imports":
            share.service.patient(code="A").upload(visit("A")).raise_for_status()
        else:
            share.service.client("admin").delete(share.charts()["A"].path, params={"confirm": True})
        if colleague == "erases the folder":
            raise StorageError
        return real(*arguments, **options)

    monkeypatch.setattr(imports, step, after_a_colleague)

    done = share.apply()

    assert done.returncode == 0 and outcome in done.stdout
    assert share.counts() == ({"A": 1, "B": 1} if colleague == "imports" else {"B": 1})


def test_a_patient_on_record_is_known_under_the_clinics_own_code(share):
    share.service.patient("Asia/Tokyo", code="OCD-7").upload(visit("A")).raise_for_status()
    share.put({"next": visit("A", 1, serial="NEW"), "odd": visit("Z", 2, serial="SIMULATED-A")})

    assert share.apply().returncode == 0

    assert share.counts() == {"OCD-7": 2}
    assert "patient ID differs" in share.rows()["odd"]["note"]


@pytest.mark.postgres
def test_an_inbox_takes_settled_files_once_and_follows_edits(share):
    inbox = Inbox(Folder(share.service.store, share.path, share.map, "UTC"))
    first = encoded(visit("A", 0, 3, on_from=2))
    share.put({"new": first[:500]})
    assert not inbox.look().left_out
    share.put({"new": first, "x": anonymised(visit("X"))})
    assert not inbox.look().patients

    assert [each.cause for each in inbox.look().left_out] == ["undecided"]
    assert share.counts() == {"A": 1} and not inbox.look().patients
    assert not share.rows()["new"]["dbs_start"] and str(on(2)) in share.rows()["new"]["note"]

    share.edit("x", code="X")
    share.put({"new": visit("B")})  # Another patient's file, under a name that was used before.
    inbox.look()
    inbox.look()
    assert share.counts() == {"A": 1, "B": 1, "X": 1}


FIELD_CASES = ROOT / "tests" / "data" / "field-cases"


def person(export, **details):
    return both_phases(export, "PatientInformation", **details)


def parkinsonian(*arguments, **options):
    return person(visit(*arguments, **options), Diagnosis="DiagnosisTypeDef.ParkinsonsDisease")


def in_the_stn(export):
    for lead in (lead for phase in export["LeadConfiguration"].values() for lead in phase):
        lead["LeadLocation"] = "LeadLocationDef.Stn"
    return export


@pytest.mark.parametrize("name", ["map_indication", "map_code_exponent"])
def test_field_cases(share, name):
    cases = json.loads((FIELD_CASES / "cases.json").read_text())
    (case,) = (each for each in cases if each["name"] == name)
    with zipfile.ZipFile(FIELD_CASES / case["file"]) as archive:
        archive.extractall(share.map.parent)
    share.path = share.map.parent / "exports"

    done = share.run("--apply")

    assert share.details("indication") == case["expect"].get("indications", {})
    if words := case["expect"].get("or_refusal_mentions"):
        assert done.returncode == 1 and any(word in done.stderr.lower() for word in words)
    assert share.map.stat().st_mode & 0o777 == 0o600


def test_a_code_that_has_lost_its_zeros_makes_no_patient(share):
    share.put({"a": visit("007")})
    share.run("--timezone", "UTC")
    share.edit("a", code="7")

    assert "cut the code to 7" in share.apply().stdout and share.counts() == {}


@pytest.mark.postgres
def test_an_unchecked_map_stores_no_dbs_start_and_confirms_no_indication(share):
    share.service.patient(code="OLD")
    share.put({"a": visit("A", 0, 3, on_from=2), "p": parkinsonian("P")})
    share.put({"s": in_the_stn(visit("S")), "old": parkinsonian("OLD")})

    share.apply()
    share.apply()

    written = {name: row["indication"] for name, row in share.rows().items()}
    assert written == {"a": "ocd", "p": "parkinsons", "s": "", "old": ""}
    assert share.details("indication") == {"A": "ocd", "P": "parkinsons", "S": "ocd", "OLD": "ocd"}
    assert not any(share.details("indication_confirmed").values())
    assert not any(share.details("dbs_start").values()) and str(on(2)) in share.rows()["a"]["note"]

    share.edit("a", dbs_start=str(on(1)), indication="Depression")
    share.edit("p", indication="OCD")
    share.edit("s", indication="ocd")
    share.apply()

    assert share.details("dbs_start")["A"] == on(1)
    assert share.details("indication") == {"A": "depression", "P": "ocd", "S": "ocd", "OLD": "ocd"}
    assert {code for code, is_so in share.details("indication_confirmed").items() if is_so} == {
        "P",
        "S",
    }

    share.service.http.patch(share.charts()["A"].path, json={"indication": "other"})
    assert "other, was kept in place of depression" in share.apply().stdout


def test_a_map_whose_rows_were_all_deleted_imports_nothing(share):
    share.put({"a": visit("A")})
    share.map.write_text("file,code,timezone,dbs_start\n")

    assert "Not in the map: a" in share.apply().stdout and share.counts() == {}


def test_a_map_without_indications_takes_them_from_the_diagnosis(share):
    share.put({"p": parkinsonian("P")})
    share.map.write_text("file,code,timezone,dbs_start\np,P,UTC,\n")

    share.apply()

    assert share.details("indication") == {"P": "parkinsons"}


@pytest.mark.parametrize("shared_id", ["N/A", "ask the ward"])
def test_two_people_with_one_placeholder_id_are_never_merged(share, shared_id):
    for day, name in enumerate(("Adams", "Baker")):
        share.put({name: person(visit(name, day), PatientId=shared_id, PatientLastName=name)})

    assert [each.cause for each in share.watch().look().left_out] == ["undecided"] * 2

    share.edit("Adams", code="P", timezone="UTC")
    share.edit("Baker", code="P")
    assert "Refused: Baker: Not stored for P. The name" in share.apply().stdout
    assert share.counts() == {"P": 1}


def test_another_persons_anonymised_file_is_refused_whatever_the_map_says(share):
    share.put({"a": visit("A"), "own": anonymised(visit("A", 0, 2)), "b": anonymised(visit("B"))})
    share.run("--timezone", "UTC")
    for name in ("own", "b"):
        share.edit(name, code="A")

    assert "Refused: b: Not stored for A. The samples" in share.apply().stdout
    assert share.counts() == {"A": 2}


def test_a_fault_in_one_patients_rows_stops_no_other_in_an_inbox(share):
    share.put({"a": visit("A"), "b": visit("B"), "b2": visit("B", 1)})
    share.run("--timezone", "UTC")
    share.edit("b", timezone="Mars/Olympus")
    inbox = share.watch()

    assert [each.cause for each in inbox.look().left_out] == ["refused"] * 2
    assert share.counts() == {"A": 1}

    share.edit("b", timezone="UTC")
    inbox.look()
    assert share.counts() == {"A": 1, "B": 2}


def test_an_erased_patient_stays_erased_until_somebody_takes_them_back(share, tmp_path):
    service = share.service
    share.put({"a": visit("MRN-4711"), "x": anonymised(visit("X", 1)), "b": visit("B")})
    share.run("--timezone", "UTC")
    for name in ("a", "x"):
        share.edit(name, code="OCD-7")
    share.apply()
    service.client("admin").delete(share.charts()["OCD-7"].path, params={"confirm": True})
    assert service.run("backup", tmp_path / "backup").returncode == 0
    share.put({"later": visit("MRN-4711", 2, serial="REPLACEMENT")})
    share.put({"no-id": person(visit("MRN-4711", 3), PatientId="")})
    (tmp_path / "restored").mkdir()

    with InProcessService(tmp_path / "restored", tokens=service.tokens) as share.service:
        assert share.service.run("restore", tmp_path / "backup").returncode == 0
        share.service.start()
        done = share.apply()
        assert done.returncode == 0 and done.stdout.count("Erased: ") == 4
        share.map.unlink()
        assert [each.cause for each in share.watch().look().left_out] == ["erased"] * 4
        assert share.counts() == {"B": 1} and share.rows().keys() == {"b"}

        # The code alone, which may have passed to somebody else, brings nothing back.
        chart = share.service.patient(code="MRN-4711")
        assert "Erased: a: " in share.run().stdout
        chart.upload(visit("MRN-4711")).raise_for_status()
        share.run()
        share.apply()
        assert share.counts() == {"B": 1, "MRN-4711": 3}


@pytest.mark.postgres
def test_an_old_history_raises_its_alerts_and_sends_nothing(tmp_path):
    def aged(code, n_days):
        start_s = int((now() - timedelta(n_days, hours=1)).timestamp())
        return document([5], times(1, start_s), code=code, frequency_hz=20.51)

    def told():
        share.service.drain_jobs()
        with share.service.store.read() as db:
            query = sa.select(PatientRow.code).join(AlertRow)
            sent = query.join(MessageRow, MessageRow.alert_id == AlertRow.id)
            return set(db.scalars(query)), set(db.scalars(sent))

    with InProcessService(tmp_path, webhook_hosts="127.0.0.1") as service, Receiver() as receiver:
        share, admin = Share(service.start(), tmp_path), service.client("admin")
        admin.post("/webhooks", json={"url": receiver.url}).raise_for_status()
        share.put({"old": aged("OLD", 60), "recent": aged("RECENT", 59)})
        share.apply()
        assert told() == ({"OLD", "RECENT"}, {"RECENT"})

        old = share.charts()["OLD"]
        for target_hz in (20.51, 8.79):  # The sensing alert goes, and is raised anew.
            share.service.http.patch(old.path, json={"target_hz": target_hz})
            assert told()[1] == {"RECENT"}

        old.upload(aged("OLD", 70)).raise_for_status()
        for target_hz in (20.51, 8.79):
            share.service.http.patch(old.path, json={"target_hz": target_hz})
            share.service.drain_jobs()
        assert told()[1] == {"OLD", "RECENT"}
