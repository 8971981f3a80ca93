"""Medtronic Percept JSON exports, as typed records."""
