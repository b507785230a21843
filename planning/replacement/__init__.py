"""Replacement plans: which units to replace in each of ten years, within a budget."""
