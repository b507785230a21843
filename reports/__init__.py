"""Selections, rates, the standard’s Examples 1 to 3, charts and file renderers."""
