"""Time-domain recordings: from packets to a signal, its spectrum and its files."""
