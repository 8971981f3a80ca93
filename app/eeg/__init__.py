"""EEG recordings, models and scores."""
