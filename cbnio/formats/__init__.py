"""Files to models and schedules, and back. Every format goes through `registry`."""
