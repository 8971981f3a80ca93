"""A folder of patients, as exports or as the tables that the study's lab gives out."""

from ninehertz.cohort.folder import cohort_warnings, read_cohort
from ninehertz.cohort.member import CohortPatient

__all__ = ["CohortPatient", "cohort_warnings", "read_cohort"]
