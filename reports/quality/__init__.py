"""Data quality checks, which find records that would bias a rate."""
