"""Patients and their clinical states."""
