"""What the exports say of the stimulator: its programming, hardware, surveys and streams."""
