"""Schedules for synchronous updates, in which a control may switch at every step."""
