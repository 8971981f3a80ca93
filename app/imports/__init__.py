"""Taking in a whole folder of exports, for many patients at once."""
