"""Analyse, and convert, a collection of models: one row for each."""
