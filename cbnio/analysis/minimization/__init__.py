"""The smallest control sets: one of them, all of them, or the front of size against time."""
