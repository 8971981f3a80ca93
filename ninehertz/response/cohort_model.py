"""A cohort's responder model, with a record of where it came from and how well it did."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict

from ninehertz.cohort import CohortPatient
from ninehertz.response.evaluation import held_out_scores
from ninehertz.response.model import ResponderModel
from ninehertz.response.training import LabelledPatient, fit_model


def labelled_patient(member: CohortPatient) -> LabelledPatient:
    return LabelledPatient.from_exports(member.code, member.patient, member.exports())


def fit_tested_model(
    cohort: Sequence[LabelledPatient], *, name: str, **provenance: str
) -> ResponderModel:
    """A model whose provenance holds its leave-one-patient-out results."""
    held_out = {
        form: {key: value and round(value, 3) for key, value in asdict(scores).items()}
        for form, scores in held_out_scores(cohort).items()
    }
    return fit_model(cohort, name=name, provenance={**provenance, "held_out": held_out})


def fit_cohort_model(cohort: Sequence[CohortPatient], *, name: str, source: str) -> ResponderModel:
    data = hashlib.sha256()
    for member in cohort:
        data.update(repr(member.patient).encode())
        for path in member.files:
            data.update(path.read_bytes())
    labelled = [labelled_patient(member) for member in cohort]
    return fit_tested_model(labelled, name=name, source=source, data_sha256=data.hexdigest())
