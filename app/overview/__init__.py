"""Patients with their statuses: the list, their alerts, and who needs attention and why."""
