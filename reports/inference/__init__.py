"""Annex A, comparisons and trends."""
