"""Calculates how many spare transformers a group needs (Kogan, Roeger and Tipton)."""
