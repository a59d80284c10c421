"""The smallest control sets."""
