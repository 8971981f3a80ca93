"""A patient's EEG scores, as the timeline draws them."""

from typing import Any

from app.core.store import Store
from app.eeg.recordings import list_recordings
from app.eeg.schemas import EegScore


def timeline_scores(store: Store, patient_id: str) -> list[dict[str, Any]]:
    """An entry for each model in use. Scores without a date cannot be drawn, and are counted."""
    models: dict[str, dict[str, Any]] = {}
    for recording in list_recordings(store, patient_id):
        for score in recording.scores:
            if not (score.active and score.probabilities):
                continue
            model = models.setdefault(score.model, _entry(score))
            if recording.recorded_on is None:
                model["n_undated"] += 1
                continue
            point = score.model_dump(include={"probabilities", "caution", "simulated"})
            model["scores"].append({"id": recording.id, "date": recording.recorded_on, **point})
    return list(models.values())


def _entry(score: EegScore) -> dict[str, Any]:
    classes = list(score.probabilities or {})
    if len(classes) == 2:  # One of two says it all.
        classes = [classes[0] if classes[1] == "control" else classes[1]]
    return {
        "name": score.model_name,
        "standing": score.standing,
        "classes": classes,
        "scores": [],
        "n_undated": 0,
    }
