"""Patients with their statuses: the list, and who needs attention and why."""
