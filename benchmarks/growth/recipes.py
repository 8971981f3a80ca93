"""The exceptions: entries that need more than `World` gives by name, and those that are not timed.

A recipe gives arguments, in which "@name" stands for that attribute of `World`. A list has one
recipe for each variant. A route goes by its function's name, which a page's form shares.
"""

from typing import Any, get_args

from ninehertz.circadian.side import FigureName

Recipe = dict[str, Any]
_FORMATS: list[Recipe] = [{}, {"results": True}, {"format": "bids"}]
_METHODS: list[Recipe] = [{}, {"method": "paper"}]
_STATE = {"state": "persistent", "start": "@day", "end": "@day"}
_PLAN = {"pipeline": "tangent", "folds": 3, "repeats": 1, "shuffles": 0}
_GROUPS = {"first": "@first_groups", "second": "@second_groups"}
_DAYS = {"patient": "@patients"}


def _upload(name: str) -> Recipe:
    return {"files": {"file": f"@{name}"}}


# `body` is sent as JSON or as a form, and `files` as its parts. `after` is a path to post to
# beforehand. With `jobs`, those that the call queues are timed with it. `grow` names the worlds.
RECIPES: dict[str, Recipe | list[Recipe]] = {
    # Routes and pages.
    "read_status": [{}, {"as_of": "@day"}],
    "history_page": [{}, {"date": "@day"}],
    "read_metrics": [*_METHODS, {"format": "csv"}],
    "read_chart": _METHODS,
    "draw_figure": [{"figure": name} for name in get_args(FigureName)],
    "download_research_export": _FORMATS,
    "download_patient_export": _FORMATS,
    "view_stream_recording": [{}, {"remove_heartbeat": True}],
    "create_patient": {"body": {"code": "new", "timezone": "UTC"}},
    "update_patient": {"body": {"mrn": "1"}},
    "update_details": {"body": {"mrn": "1"}},
    "erase_patient": {"confirm": True, "body": {"code": "P0", "told": "@loss"}},
    "PUT /api/v1/patients/{patient_id}/states": {"body": [_STATE]},
    "replace_states": {"body": {f"{name}-0": value for name, value in _STATE.items()}},
    "upload_export": _upload("next_export") | {"confirm": True},
    "POST /api/v1/patients/{patient_id}/exports": _upload("next_export") | {"jobs": True},
    "restore_export": {"after": "/patients/{patient_id}/exports/{export_id}/withdraw"},
    "add_score": {"body": {"date": "@day", "scale": "hamd17", "total": 9}},
    "add_note": {"body": {"date": "@day", "kind": "travel", "text": "Away."}},
    "import_scores": _upload("score_table"),
    "import_measures": _upload("measure_table"),
    **{
        f"POST /patients/{{patient_id}}/{kind}s/{step}": _upload(f"{kind}_table")
        for kind in ("score", "measure")
        for step in ("preview", "import")
    },
    **dict.fromkeys(
        ["import_cohort_scores", "preview_cohort", "import_cohort"], _upload("cohort_table")
    ),
    "undo_measure_import": {"import_id": "@measures_import_id"},
    "snooze_alert": {"body": {"days": 7}},
    "read_files": {"files": {"files": "@parts"}},
    "propose_patients": {"timezone": "UTC", "files": {"exports": "@outlines"}},
    "store_files": {"timezone": "UTC", "files": {"files": "@parts"}, "body": {"rows": "@rows"}},
    "POST /api/v1/models": {"jobs": True},
    "POST /api/v1/recompute": {"jobs": True},
    "upload_eeg": _upload("eeg_file") | {"jobs": True},
    "label_eeg": {"body": {"label": "other"}},
    "date_eeg": {"body": {"recorded_on": "@day"}},
    "give_eeg_values": {"body": {}},
    "describe_eeg_channels": {"body": {"channel_map": "O1=eog"}},
    "POST /api/v1/eeg/{recording_id}/move": {"body": {"patient_id": "@other_patient_id"}},
    "move_eeg": {"body": {"code": "P1"}},
    "remove_eeg": {"confirm": True},
    "restore_eeg": {"after": "/patients/{patient_id}/eeg/{recording_id}/withdraw"},
    "register_eeg_model": _upload("model") | {"grow": "patients"},
    "train_eeg_model": {"body": _PLAN},
    "POST /api/v1/eeg-models/train": {"body": _PLAN, "jobs": True},
    # Commands.
    "ninehertz analyze": {"dbs_start": "@dbs_start", "plots": False},
    "ninehertz bids": {"scores": "@scores", "code": "C0"},
    "ninehertz import": {"map_file": "@out", "timezone": "UTC", "apply": True, "wait": False},
    "ninehertz backup": {"file": "@out"},
    "ninehertz restore": {"file": "@backup", "data_dir": "@out"},
    "ninehertz cohort evaluate": {"permutations": 20, "jobs": 1, "plots": False},
    "ninehertz model fit": {"folder": "@folder", "out": "@out"},
    "ninehertz eeg evaluate": _PLAN,
    "ninehertz eeg train": _PLAN,
    "ninehertz eeg simulate": {"subjects": "@subjects_per_group"},
    "ninehertz eeg card": {"grow": "patients"},
    "ninehertz eeg n100": {"labels": "@task_labels"},
    "ninehertz eeg map": {"settings": "max_epochs=1"},
    "ninehertz eeg place": {"saved": "@saved_map"},
    "ninehertz eeg-model register": {"file": "@model", "grow": "patients"},
    # Functions.
    "ninehertz.analyze": [each | {"n_jobs": 1} for each in _METHODS],
    "ninehertz.Analysis.plot": [
        {"name": name, "self": "@paper_analysis" if name == "fits" else "@analysis"}
        for name in get_args(FigureName)
    ],
    "ninehertz.read_measures": {"source": "@measure_table"},
    "ninehertz.read_scores": {"source": "@cohort_table", "grow": "history patients"},
    "ninehertz.read_states": {"source": "@state_table"},
    "ninehertz.simulate_patient": {"treatment_days": "@treatment_days"},
    "ninehertz.study.Study.write": {"folder": "@out", "n_jobs": 1, "plots": False},
    "ninehertz.study.associate": {"measure": "ybocs"},
    "ninehertz.study.delong_test": {"labels": "@response"},
    "ninehertz.study.evaluate_cohort": {"n_permutations": 20, "n_jobs": 1, "grow": "history"},
    "ninehertz.study.leave_one_patient_out": _DAYS,
    "ninehertz.study.permutation_test": [
        {"kind": kind, "n_permutations": 20} | _DAYS for kind in ("shuffle", "shift")
    ],
    "ninehertz.study.pooled_test": _GROUPS,
    "ninehertz.study.rating_table": {"scores": "@score_frame"},
    "ninehertz.eeg.evaluate": {"pipeline": "tangent", "plan": "@plan", "grow": "history"},
    "ninehertz.eeg.train": {"plan": "@plan", "grow": "history"},
    "ninehertz.eeg.map_cohort": {"settings": {"max_epochs": 1}},
    "ninehertz.eeg.measure_n100": {"files": "@task_files"},
    "ninehertz.eeg.n100_suppression": {
        "active_uv": "@first",
        "passive_uv": "@second",
        "labels": "@groups",
    },
    "ninehertz.eeg.Recording.aux": {"kind": "eog"},
    "ninehertz.eeg.read_card": {"source": "@model", "grow": "patients"},
    "ninehertz.eeg.simulate_eeg": {"duration_s": "@duration_s"},
    "ninehertz.eeg.simulate_cohort": {
        "folder": "@out",
        "subjects_per_group": "@subjects_per_group",
    },
}

# Each reason, with patterns of the names that it holds for.
NOT_TIMED = {
    "It concerns accounts, tokens or messages, and reads no patient's records.": [
        *("* /sign-*", "* /welcome/*", "POST /account*", "ninehertz token *", "ninehertz user *"),
        *(
            f"[!G]* /*/{what}*"
            for what in ("users", "tokens", "webhooks", "messages", "jobs/{job_id}/retry")
        ),
    ],
    "It adds or removes one rating scale.": ["[!G]* */scales*"],
    "It serves a file or a list that is part of the release.": [
        "GET /static/*",
        "ninehertz eeg pipelines",
    ],
    "It needs an open question, and then writes one state as PUT /states does.": ["* */answer"],
    "It needs an erasure that broke off, and then is DELETE /patients.": ["* /admin/erasures/*"],
    "It runs until it is stopped.": ["ninehertz demo", "ninehertz serve", "ninehertz worker"],
    "It waits for a worker to do what POST /recompute times.": ["ninehertz recompute"],
    "It needs PostgreSQL, and copies rows as backup and restore do.": ["ninehertz move-to-*"],
    "It takes one date, label or map of channels, or a model of a few numbers.": [
        *("ninehertz.Patient.*", "ninehertz.ResponderModel.*", "ninehertz.read_model"),
        *("ninehertz.eeg.*_channel_map", "ninehertz.eeg.normalize_label"),
    ],
}
