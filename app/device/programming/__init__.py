"""What was programmed, and what was recorded with each setting."""
