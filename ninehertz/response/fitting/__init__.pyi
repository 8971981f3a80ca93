from .cohort import fit_cohort_model, fit_tested_model
from .evaluation import Scores, pooled_scores, score_days, unseen_scores
from .training import LabelledPatient, check_classes, held_out_models

__all__ = [
    "LabelledPatient",
    "Scores",
    "check_classes",
    "fit_cohort_model",
    "fit_tested_model",
    "held_out_models",
    "pooled_scores",
    "score_days",
    "unseen_scores",
]
