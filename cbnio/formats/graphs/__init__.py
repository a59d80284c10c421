"""A module for each format that holds only wiring."""
