"""The responder model of a cohort folder, with a record of where it came from."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict

from ninehertz.circadian.monitor import MonitorSettings, monitor_days
from ninehertz.cohort import CohortPatient
from ninehertz.percept.timeline import merge_timeline
from ninehertz.response.evaluation import held_out_days, held_out_models, pooled_scores
from ninehertz.response.model import FORMS, ResponderModel
from ninehertz.response.training import LabelledPatient, fit_model


def labelled_patient(member: CohortPatient) -> LabelledPatient:
    timeline = merge_timeline(member.exports(), "left")
    days = monitor_days(timeline, member.patient, MonitorSettings(), network=False)
    return LabelledPatient.from_days(member.code, member.patient, days)


def fit_cohort_model(cohort: Sequence[CohortPatient], *, name: str, source: str) -> ResponderModel:
    labelled = [labelled_patient(member) for member in cohort]
    data = hashlib.sha256()
    for member in cohort:
        data.update(repr(member.patient).encode())
        for path in member.files:
            data.update(path.read_bytes())
    provenance = {"source": source, "data_sha256": data.hexdigest()}
    model = fit_model(labelled, name=name, provenance=provenance)
    models = held_out_models(labelled)
    model.provenance["held_out"] = {
        form: {
            key: value and round(value, 3)
            for key, value in asdict(pooled_scores(held_out_days(labelled, models, form))).items()
        }
        for form in FORMS
    }
    return model
