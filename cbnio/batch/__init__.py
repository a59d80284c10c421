"""Analyse, and convert, a collection of models: one row for each."""

from cbnio.batch.row import BatchRow
from cbnio.batch.run import run_batch

__all__ = ["BatchRow", "run_batch"]
