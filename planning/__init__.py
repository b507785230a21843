"""Turns the records into decisions: how many spares to keep, and which unit needs attention next."""
