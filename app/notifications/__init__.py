"""Telling people and programs of new alerts, by email and by webhook."""
