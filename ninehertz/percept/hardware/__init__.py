"""The stimulator and its leads over time: impedances, surveys, the log and button presses."""
