"""Per-patient figures."""
