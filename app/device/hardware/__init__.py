"""Impedances, battery, surveys, the log and button presses."""
