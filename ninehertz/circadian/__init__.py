"""From a timeline to daily measures of its rhythm and predictability."""
