"""The statistics of Provenza et al. 2024. The names in `__all__` are the public interface."""

from ninehertz.stats.comparisons import (
    delong_test,
    effective_sample_size,
    max_margin_threshold,
    pooled_test,
    welch_test,
)
from ninehertz.study.classifier import leave_one_patient_out, permutation_test
from ninehertz.study.evaluation import Study, evaluate_cohort

__all__ = [
    "Study",
    "delong_test",
    "effective_sample_size",
    "evaluate_cohort",
    "leave_one_patient_out",
    "max_margin_threshold",
    "permutation_test",
    "pooled_test",
    "welch_test",
]
