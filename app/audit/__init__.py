"""The append-only record of who read or changed which patient, and who changed an account."""
