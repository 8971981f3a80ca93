"""Keeping the service right and in sight: the nightly run, readiness and metrics."""
