"""Proofs that a schedule works, or that none can."""
