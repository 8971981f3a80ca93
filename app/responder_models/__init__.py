"""Responder models: the shipped one, and those fitted on the clinic's own patients."""
