"""The inputs. An argument is filled from the attribute of `World` that has its name."""

import json
import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import ninehertz
from app.operations.erasure import loss_of_models
from ninehertz import eeg, study
from ninehertz.simulated_device import hardware, programming, streams
from tests import builders
from tests.eeg.builders import SITES
from tests.service import eeg_clinic
from tests.service.in_process import InProcessService

BASELINE_DAYS, VISIT_EVERY_DAYS, OTHERS_DAYS, N_PATIENTS, SIGNAL_S = 10, 30, 30, 6, 30


def lazy(make: Callable[[Any], Any]) -> Any:
    return cached_property(make)


def table(heading: str, rows: Any) -> bytes:
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]).encode()


class Person:
    """Number 0 has both sides, and has just had a visit. The others' data are stale."""

    def __init__(self, code: str, number: int, n_days: int, stream_s: int) -> None:
        self.code, self.number, self.n_days, self.stream_s = code, number, n_days, stream_s
        self.first = datetime.now(UTC).date() - timedelta(n_days + (90 if number else 1))
        self.dbs_start = self.on(BASELINE_DAYS)
        state = "persistent" if number % 2 else "response"
        self.states = [ninehertz.StatePeriod(state, self.on(BASELINE_DAYS + 1), self.on(n_days))]
        self.scores = [(code, self.on(day), 30 - day % 11) for day in range(0, n_days, 7)]

    def on(self, day: int) -> date:
        return self.first + timedelta(day)

    @cached_property
    def exports(self) -> list[bytes]:
        return [self.export(day) for day in range(0, self.n_days, VISIT_EVERY_DAYS)]

    def export(self, first_day: int, n_days: int = VISIT_EVERY_DAYS) -> bytes:
        """Every visit reprograms, surveys and streams. The last one's stream is the long one."""
        visit, seed = first_day // VISIT_EVERY_DAYS, [*self.code.encode(), first_day]
        n_days = min(n_days, self.n_days - first_day) or n_days
        responds_from = None if self.number % 2 else BASELINE_DAYS - first_day
        lfp = builders.power(n_days, responds_from=responds_from, seed=seed, depth=0.5)
        start_s = builders.START_S + 86400 * (self.on(first_day) - builders.START).days
        time_s = builders.times(len(lfp), start_s + 65)
        stim_ma = 4.0 * (first_day + np.arange(len(lfp)) / 144 >= BASELINE_DAYS)
        sides = ("left",) if self.number else ("left", "right")
        document = builders.document(lfp, time_s, code=self.code, stim_ma=stim_ma, sides=sides)
        programming.add_programming(document, 1 + visit % 2)
        hardware.add_hardware(document, visit % 40)
        duration_s = self.stream_s if first_day + n_days == self.n_days else 2
        rng, start = np.random.default_rng(seed), datetime.fromisoformat(document["SessionDate"])
        uv = 3 * streams.simulate_lfp(duration_s, rng)
        uv += 25 * streams.simulate_ecg(duration_s, 72, rng)
        document["BrainSenseTimeDomain"] = [
            streams.channel_entry(f"ZERO_TWO_{side.upper()}", uv, start, lost=[5]) for side in sides
        ]
        stim_ma = np.linspace(0, 4, 2 * duration_s).round()
        document["BrainSenseLfp"] = [streams.amplitude_entry(stim_ma, stim_ma, start)]
        return builders.encoded(document)


class World:
    """A clinic, and the same as files. `longer` grows one patient, and `wider` their number.

    What is slow to make is kept in `root`, and is found there by a later run.
    """

    def __init__(self, root: Path, n_days: int, longer: int = 1, wider: int = 1) -> None:
        self.root = root / f"{n_days * longer}-days-{N_PATIENTS * wider}-patients"
        self.root.mkdir(parents=True, exist_ok=True)
        self.n_days, self.longer, self.n_patients = n_days, longer, N_PATIENTS * wider

    def people(self, prefix: str) -> list[Person]:
        first = Person(f"{prefix}0", 0, self.treatment_days, self.duration_s)
        others = (Person(f"{prefix}{n}", n, OTHERS_DAYS, 2) for n in range(1, self.n_patients))
        return [first, *others]

    def kept(self, name: str, make: Callable[[Path], object]) -> Path:
        """`make` writes to the path that it is given, or returns the content."""
        path, part = self.root / name, self.root / f"part-{name}"
        if not path.exists():
            shutil.rmtree(part, ignore_errors=True)
            if isinstance(content := make(part), bytes):
                part.write_bytes(content)
            part.rename(path)
        return path

    def _write_cohort(self, folder: Path) -> None:
        people = self.people("C")
        for person in people:
            (own := folder / person.code).mkdir(parents=True)
            for number, export in enumerate(person.exports):
                (own / f"{number:03}.json").write_bytes(export)
            states = [vars(each).values() for each in person.states]
            (own / "states.csv").write_bytes(table("state,start,end", states))
            (own / "scores.csv").write_bytes(table("code,date,ybocs", person.scores))
        rows = [(each.code, "UTC", each.dbs_start) for each in people]
        (folder / "patients.csv").write_bytes(table("code,timezone,dbs_start", rows))

    def _fill_clinic(self, folder: Path) -> None:
        with InProcessService(folder, None) as service:
            http, admin = service.start().http, service.client("admin")
            for person in reversed(people := self.people("P")):
                chart = service.patient(code=person.code, dbs_start=person.dbs_start)
                chart.put_states(person.states)
                for content in person.exports:
                    chart.upload(content).raise_for_status()
                group = ("control", "slow")[person.number % 2]
                for number in range(1 if person.number else len(person.exports) // 2):
                    duration_s = SIGNAL_S if person.number or number else self.duration_s
                    seed = 1000 * person.number + number
                    content = eeg.simulate_eeg(seed, group, duration_s=duration_s, channels=SITES)  # type: ignore[arg-type]
                    eeg_clinic.upload(chart, content, label=group).raise_for_status()
            scores = table("code,date,ybocs", (row for each in people for row in each.scores))
            sleep = table("date,sleep_h", ((person.on(n), 7) for n in range(person.n_days)))
            imports = {"scores": ("", scores), "measures": (chart.path, sleep)}
            ids = {
                f"{kind}_import_id": http.post(f"{path}/{kind}/import", files={"file": content})
                .raise_for_status()
                .json()["import_id"]
                for kind, (path, content) in imports.items()
            }
            for day in range(0, person.n_days, 14):
                note = {"date": str(person.on(day)), "kind": "therapy", "text": "Exposure."}
                http.post(f"{chart.path}/notes", json=note).raise_for_status()
            chart.get("metrics", method="paper")
            service.drain_jobs()
            ids["job_id"] = (training := eeg_clinic.train(service, folds=3))["id"]
            ids["eeg_version"] = training["subject_id"]
            admin.post(f"/eeg-models/{ids['eeg_version']}/activate").raise_for_status()
            admin.post("/recompute").raise_for_status()
            service.drain_jobs()
            assert not admin.get("/jobs?state=failed").json()["total"]
            ids |= {"patient_id": chart.id, "tokens": service.tokens}
            (folder / "ids.json").write_text(json.dumps(ids))

    @cached_property
    def service(self) -> Any:
        """On a copy of the clinic, which `reset` puts back."""
        self._clinic = self.kept("clinic", self._fill_clinic)
        self._ids = json.loads((self._clinic / "ids.json").read_text())
        shutil.rmtree(copy := self.root / "running", ignore_errors=True)
        shutil.copytree(self._clinic, copy)
        service = InProcessService(copy, None, tokens=self._ids["tokens"]).start()
        self.admin, self.browser = service.client("admin"), service.browser("admin")
        self.browser.headers.update({"Accept": "text/html", "X-CSRF-Token": self.browser.csrf()})
        self._snapshot = sqlite3.connect(":memory:")
        with closing(sqlite3.connect(service.settings.sqlite_path)) as database:
            database.backup(self._snapshot)
        return service

    def reset(self, *, store: bool) -> None:
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.unlink(missing_ok=True)
        if store:
            with closing(sqlite3.connect(self.service.settings.sqlite_path)) as database:
                self._snapshot.backup(database)
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # Or the next call would.
            for path in self._clinic.glob("data/*/**/*"):
                copy = self.service.folder / path.relative_to(self._clinic)
                if path.is_file() and not copy.exists():
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(path, copy)

    def close(self) -> None:
        if "service" in vars(self):
            self.service.__exit__()

    def stored(self, name: str) -> Any:
        return self.service and self._ids[name]

    def listed(self, path: str, index: int = -1, key: str = "id") -> Any:
        path = path if path[0] == "/" else f"/patients/{self.patient_id}/{path}"
        reply = self.service.client("admin").get(path).raise_for_status().json()
        return (reply["items"] if isinstance(reply, dict) else reply)[index][key]

    def _run(self, *arguments: object) -> None:
        done = self.service.run(*arguments)
        assert not done.returncode, done.stderr

    treatment_days = lazy(lambda w: w.n_days * w.longer)
    duration_s = lazy(lambda w: SIGNAL_S * w.longer)
    out = lazy(lambda w: w.root / "out")

    # The clinic.
    person = lazy(lambda w: w.people("P")[0])
    patient_id = lazy(lambda w: w.stored("patient_id"))
    job_id = lazy(lambda w: w.stored("job_id"))
    eeg_version = lazy(lambda w: w.stored("eeg_version"))
    import_id = lazy(lambda w: w.stored("scores_import_id"))
    measures_import_id = lazy(lambda w: w.stored("measures_import_id"))
    other_patient_id = lazy(lambda w: w.listed("/patients?search=P1", 0))
    export_id = lazy(lambda w: w.listed("exports"))
    score_id = lazy(lambda w: w.listed("scores"))
    note_id = lazy(lambda w: w.listed("notes"))
    stream_id = lazy(lambda w: w.listed("streams?limit=1000"))
    recording_id = lazy(lambda w: w.listed("eeg", 0))
    alert_id = lazy(lambda w: w.listed("/alerts?open=true"))
    loss = lazy(lambda w: loss_of_models(w.service.store, w.patient_id))
    run_id = lazy(lambda w: w.listed("/runs"))
    version = lazy(lambda w: w.listed("/models", key="version"))
    day = lazy(lambda w: str(w.person.on(w.treatment_days - 2)))
    next_export = lazy(lambda w: w.person.export(w.treatment_days, 1))
    score_table = lazy(lambda w: table("date,hamd17", (row[1:] for row in w.person.scores)))
    measure_table = lazy(
        lambda w: table("date,steps", ((w.person.on(n), n) for n in range(w.treatment_days)))
    )
    cohort_table = lazy(
        lambda w: table("code,date,hamd17", (row for each in w.people("P") for row in each.scores))
    )
    backup = lazy(lambda w: w.kept("backup.zip", lambda path: w._run("backup", path)))
    image_format, number, timezone, subject = "png", 1, "UTC", "01"

    # Other patients, as files.
    folder = lazy(lambda w: w.kept("cohort", w._write_cohort))
    all_files = lazy(lambda w: sorted(w.folder.glob("*/*.json")))
    outlines = lazy(lambda w: builders.encoded(w.survey["exports"]))
    rows = lazy(
        lambda w: json.dumps([{"file": name, "code": name.split("/")[0]} for name in w.parts])
    )
    parts = lazy(lambda w: {f"{each.parent.name}/{each.name}": each for each in w.all_files})
    survey = lazy(
        lambda w: (
            w.service
            and w.browser.post(
                "/import/read",
                files=[("files", (name, path.read_bytes())) for name, path in w.parts.items()],
            ).json()
        )
    )
    files = lazy(lambda w: sorted(w.folder.glob("C0/*.json")))
    sources = lazy(lambda w: w.files)
    scores = lazy(lambda w: w.folder / "C0" / "scores.csv")
    dbs_start = lazy(lambda w: w.person.dbs_start)
    state_table = lazy(
        lambda w: table("state,start,end", (("response", d, d) for _, d, _ in w.person.scores))
    )

    # The library's objects.
    patient = lazy(lambda w: ninehertz.Patient("UTC", w.dbs_start, w.person.states))
    exports = lazy(lambda w: ninehertz.read_exports(w.files))
    analysis = lazy(lambda w: ninehertz.analyze(w.exports, w.patient, n_jobs=1))
    analyses = lazy(lambda w: w.analysis)
    paper_analysis = lazy(
        lambda w: ninehertz.analyze(w.exports, w.patient, method="paper", n_jobs=1)
    )
    stream = lazy(lambda w: ninehertz.read_streams(w.files[-1])[0])
    stream_recording = lazy(lambda w: ninehertz.read_recordings(w.files[-1])[0])
    score_frame = lazy(lambda w: ninehertz.read_scores(w.scores))
    ratings = lazy(lambda w: study.rating_table(w.analysis, w.score_frame))
    association = lazy(lambda w: study.associate(w.ratings, "ybocs"))
    study = lazy(lambda w: study.evaluate_cohort(w.folder, n_permutations=20, n_jobs=1))

    # A number for each patient and day.
    patients = lazy(lambda w: np.arange(w.n_patients).repeat(w.treatment_days))
    response = lazy(lambda w: w.patients % 2 == 0)
    feature = lazy(lambda w: np.random.default_rng(0).normal(-1.0 * w.response))
    values = lazy(lambda w: w.feature)
    first = lazy(lambda w: w.feature + 9)
    second = lazy(lambda w: w.feature[::-1] - 9)
    first_groups = lazy(lambda w: np.split(w.first, w.n_patients))
    second_groups = lazy(lambda w: np.split(w.second, w.n_patients))

    # EEG. A name that starts with eeg_ comes first wherever the entry is about EEG.
    def _eeg_cohort(self, name: str, **options: Any) -> Path:
        options |= {"subjects_per_group": self.subjects_per_group, "channels": SITES, "effect": 2}
        folder = self.kept(name, lambda path: eeg.simulate_cohort(path, **options))
        return folder / "labels.csv"

    def _eeg_file(self, _: Path) -> bytes:
        return eeg.simulate_eeg(0, duration_s=self.duration_s, eog_and_ecg=True)

    eeg_labels = lazy(lambda w: w._eeg_cohort("eeg", duration_s=w.duration_s))
    eeg_path = lazy(lambda w: w.eeg_labels)
    task_labels = lazy(lambda w: w._eeg_cohort("task", duration_s=124, task=True))
    eeg_files = lazy(lambda w: eeg.read_labels(w.eeg_labels))
    task_files = lazy(lambda w: eeg.read_labels(w.task_labels))
    eeg_file = lazy(lambda w: w.kept("recording.edf", w._eeg_file))
    eeg_source = lazy(lambda w: w.eeg_file)
    recording = lazy(lambda w: eeg.read_recording(w.eeg_file))
    report = lazy(lambda w: eeg.evaluate(w.eeg_files, "tangent", plan=w.plan))
    model = lazy(lambda w: w.kept("model", lambda _: eeg.train(w.eeg_files, plan=w.plan)))
    saved_map = lazy(
        lambda w: w.kept(
            "map", lambda _: eeg.map_cohort(w.eeg_files[:6], settings={"max_epochs": 1}).file
        )
    )
    subjects_per_group = lazy(lambda w: w.n_patients // 2)
    groups = lazy(lambda w: np.where(w.response, "a", "b").tolist())
    seed, plan = 0, eeg.Plan(folds=3, repeats=1, shuffles=0)
