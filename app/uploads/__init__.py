"""Uploads, the wrong-patient guard, and the stored samples."""
