"""Daily metrics and the responder status."""
