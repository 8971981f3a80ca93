"""Time-domain recordings: their list, and each one read from its original."""
