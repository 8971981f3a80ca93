"""Which patients need attention, and why."""
