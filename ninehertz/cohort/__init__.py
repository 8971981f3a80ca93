"""Patients to study: folders of exports, the tables of the study's lab, and research exports."""

from ninehertz.cohort.folder import patient_warnings
from ninehertz.cohort.member import CohortPatient
from ninehertz.cohort.pool import read_cohort, read_pool

__all__ = ["CohortPatient", "patient_warnings", "read_cohort", "read_pool"]
